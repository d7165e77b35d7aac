/* The runs that the options ask for: each allocator, with each value of the swept setting. */
#ifndef SPMT_HEAPPROF_PLAN_H
#define SPMT_HEAPPROF_PLAN_H

#include "alloc/heapprof/options.h"

struct variant {
    const char *label;
    const char *allocator;        /* as the user named it, or NULL */
    const char *library;          /* to preload for it, or NULL */
    const char *variable, *value; /* to set, or NULL */
};

struct plan {
    const char *profiler;
    struct variant *variants;
    size_t count;
};

/* Exits if a library is missing or a value is wrong, before anything has run. */
struct plan plan_make(const struct options *options);

/* Sets this process's environment for one run, whose records go in `folder`. */
void plan_apply(const struct plan *plan, const struct variant *variant, const char *folder);

#endif
