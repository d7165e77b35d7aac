/* What the process shares: its settings, its runtime, and the files that it writes at exit. */
#ifndef NATIVE_PROCESS_H
#define NATIVE_PROCESS_H

#include "libspmt/native/runner.h"

/* The first call reads the settings. A thread that cannot speculate gets a runner all the same. */
Runner *create_runner(void);

/* The first call starts the runtime. If it gives false, the parent is alone from then on. */
struct Parent;
bool process_attach(struct Parent *parent);

static inline Runner *enter(void)
{
    Runner *const runner = current_runner();
    return __builtin_expect(runner != NULL, 1) ? runner : create_runner();
}

spmt_policy process_policy(void);

/* Tells the statistics why something is not speculated. */
void process_note(const char *text);

/* For a parent that is about to store to a range that it called read-only. */
void distrust_read_only(void);

#endif
