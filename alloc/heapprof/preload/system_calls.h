/* Observes the system calls that give a process memory. */
#ifndef SPMT_HEAPPROF_SYSTEM_CALLS_H
#define SPMT_HEAPPROF_SYSTEM_CALLS_H

#include <stdbool.h>

/* Takes over libc's system call stubs, which libc's own code calls without a symbol lookup.
 * Before the first thread is made. False if that is not permitted. */
bool system_calls_divert(void);

#endif
