/* Runs the command so that those around it cannot tell spmt-heapprof from the command itself. */
#ifndef SPMT_HEAPPROF_SUPERVISOR_H
#define SPMT_HEAPPROF_SUPERVISOR_H

#include <stdbool.h>
#include <sys/types.h>

/* From here on, signals are held, and passed to the command. */
void supervisor_start(void);

/* Forks. The child has the signals as they were before supervisor_start(). */
pid_t supervisor_fork(void);

/* Waits up to `seconds`. True, with waitpid's status, once the child has ended. */
bool supervisor_wait(pid_t child, double seconds, int *status);

/* Whether a signal has asked for the whole job to end. */
bool supervisor_is_interrupted(void);

/* Exits as a process with that wait status did. */
_Noreturn void supervisor_exit(int status);

#endif
