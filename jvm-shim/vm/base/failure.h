/* How the VM gives up. */
#ifndef VM_BASE_FAILURE_H
#define VM_BASE_FAILURE_H

/* Ends the process, with one line on standard error. */
__attribute__((format(printf, 1, 2))) _Noreturn void vm_fail(const char *format, ...);

#endif
