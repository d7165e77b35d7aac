/* Monitors. */
#ifndef VM_THREADS_MONITOR_H
#define VM_THREADS_MONITOR_H

#include "value.h"

void monitor_enter(Thread *thread, Object *object);
/* False, with nothing thrown, if `thread` does not hold the monitor. */
bool monitor_exit(Thread *thread, Object *object);

/* The same on behalf of `owner`, from any thread, for an object that no other Java thread can reach.
 * They change nothing but the lock word. False, with no change, if that would not be enough. */
bool monitor_enter_unshared(const Thread *owner, Object *object);
bool monitor_exit_unshared(const Thread *owner, Object *object);

#endif
