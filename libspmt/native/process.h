/* What the process shares: its settings, its runtime, and the files that it writes at exit. */
#ifndef NATIVE_PROCESS_H
#define NATIVE_PROCESS_H

#include "libspmt/native/runner.h"

/* The first call starts the runtime. A thread that cannot speculate gets a runner all the same. */
Runner *attach_thread(void);

static inline Runner *enter(void)
{
    Runner *const runner = current_runner();
    return __builtin_expect(runner != NULL, 1) ? runner : attach_thread();
}

spmt_policy process_policy(void);

/* Tells the statistics why something is not speculated. */
void process_note(const char *text);

/* For a parent that is about to store to a range that it called read-only. */
void distrust_read_only(void);

#endif
