/* The runs that the options ask for: each allocator, with each value of the swept setting. */
#ifndef SPMT_HEAPPROF_PLAN_H
#define SPMT_HEAPPROF_PLAN_H

#include "alloc/heapprof/counter.h"
#include "alloc/heapprof/options.h"

struct variant {
    const char *label;
    const char *allocator;        /* as the user named it, or NULL */
    const char *library;          /* to preload for it, or NULL */
    const char *variable, *value; /* to set, or NULL */
};

struct plan {
    const char *profiler;
    const struct counter *counter;
    struct variant *variants;
    size_t count;
};

/* Exits if a library is missing, the counter is refused or a value is wrong, before anything has
 * run. */
struct plan plan_make(const struct options *options);

#endif
