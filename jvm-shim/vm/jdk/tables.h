/* The tables of the VM's own natives. */
#ifndef VM_JDK_TABLES_H
#define VM_JDK_TABLES_H

/* Offers them all for binding, and leaves other methods to native libraries. */
void natives_start(void);

#endif
