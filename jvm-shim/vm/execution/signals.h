/* Signals that Java code handles. */
#ifndef VM_EXECUTION_SIGNALS_H
#define VM_EXECUTION_SIGNALS_H

#include "base/value.h"

void signals_start(void);

/* Gives the calling thread over to running the Java handlers of the signals that arrive. */
_Noreturn void signals_dispatch(void);

/* For a name such as INT. -1 if there is no such signal. */
int signal_number(const char *name);

/* As jdk.internal.misc.Signal.handle0: 0 is the default action, 1 ignores, and 2 is Java's handler.
 * Returns what was set before, or -1 if the signal cannot be had. */
int64_t signal_handle(int number, int64_t handler);

#endif
