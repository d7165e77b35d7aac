/* The two ways in which the process ends. */
#ifndef VM_EXIT_H
#define VM_EXIT_H

/* Ends the program, from any thread, once the files that the options asked for are written. */
_Noreturn void vm_exit(int status);

/* Gives up, with one line on standard error. */
__attribute__((format(printf, 1, 2))) _Noreturn void vm_fail(const char *format, ...);

#endif
