/* What the collector must know of the VM. */
#ifndef VM_EXECUTION_COLLECTOR_H
#define VM_EXECUTION_COLLECTOR_H

/* Call after heap_start(), before anything is allocated. */
void collector_start(void);

#endif
