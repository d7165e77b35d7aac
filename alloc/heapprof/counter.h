/* What costs can be counted in: the time-stamp counter, or one of the kernel's counters. */
#ifndef SPMT_HEAPPROF_COUNTER_H
#define SPMT_HEAPPROF_COUNTER_H

#include <linux/perf_event.h>
#include <stdbool.h>
#include <stdint.h>

/* Names the counter to the profiled processes. */
#define COUNTER_VARIABLE "SPMT_HEAPPROF_COUNTER"
#define TIME_STAMP_COUNTER "tsc"

struct counter {
    const char *name, *unit;
    const char *scope; /* what it counts, in words that follow the unit */
    bool is_kernels;
    uint32_t type, event;   /* for perf_event_open */
    uint64_t longest_empty; /* between two readings, unless they were interrupted */
};

/* NULL if there is none. */
const struct counter *counter_named(const char *name);

/* What to ask of perf_event_open, for one of the kernel's. */
struct perf_event_attr counter_event(const struct counter *counter);

#endif
