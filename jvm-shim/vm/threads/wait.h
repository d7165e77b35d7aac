/* How a thread sleeps, and how others wake it. */
#ifndef VM_THREADS_WAIT_H
#define VM_THREADS_WAIT_H

#include "threads/thread.h"

void thread_set_status(Thread *thread, ThreadStatus status);

/* Bracket a wait. In between, other threads may read this one's frames, holding its lock. */
void thread_block(Thread *thread, ThreadStatus status);
void thread_unblock(Thread *thread);

/* Sleeps until the deadline, an interrupt, or thread_wake with `flag`, a member of `thread` that
 * is then cleared. `flag` may be NULL. True if it was set. */
bool thread_wait(Thread *thread, ThreadStatus status, bool *flag, int64_t deadline);
/* With a NULL flag, it makes the thread notice an interrupt. */
void thread_wake(Thread *thread, bool *flag);

/* If the thread was interrupted, clears that and throws InterruptedException. */
bool thread_throw_if_interrupted(Thread *thread, const char *message);

#endif
