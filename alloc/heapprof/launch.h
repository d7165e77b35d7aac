/* One run of the command, from its fork to its end. */
#ifndef SPMT_HEAPPROF_LAUNCH_H
#define SPMT_HEAPPROF_LAUNCH_H

#include "alloc/heapprof/plan.h"

struct launch {
    char *const *command;
    const struct variant *variant;
    const char *folder;   /* a temporary one */
    const char *profiler; /* to preload, or NULL */
    const struct counter *counter;

    /* If set, called while the command runs. Returns the seconds until the next call. */
    double (*poll)(void *context);
    void *context;
};

/* Returns the wait status. */
int launch_and_wait(const struct launch *launch);

#endif
