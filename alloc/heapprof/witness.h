/* Tells a signal sent to the process group from one sent to this process alone, which the kernel
 * does not. The witness is an idle process in the group: what it got too, the whole group got. */
#ifndef SPMT_HEAPPROF_WITNESS_H
#define SPMT_HEAPPROF_WITNESS_H

#include <signal.h>
#include <stdbool.h>

/* With every signal blocked. */
void witness_start(void);
void witness_stop(void);

/* To be asked of each signal that this process takes, so that the two stay in step. */
bool witness_saw(const siginfo_t *info);

#endif
