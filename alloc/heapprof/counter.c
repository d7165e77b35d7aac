/* The counters. The kernel's differ in nothing but their rows here. */
#include "alloc/heapprof/counter.h"

#include <string.h>

static const struct counter counters[] = {
    {TIME_STAMP_COUNTER, "cycles", "of the time-stamp counter, with kernel time",
     .longest_empty = 1000},
    {"cycles", "cycles", "of the calling thread, without kernel time", true, PERF_TYPE_HARDWARE,
     PERF_COUNT_HW_CPU_CYCLES, 5000},
    {"instructions", "instructions", "of the calling thread, without the kernel's", true,
     PERF_TYPE_HARDWARE, PERF_COUNT_HW_INSTRUCTIONS, 1000},
    {"task-clock", "ns", "that the calling thread ran, with kernel time", true, PERF_TYPE_SOFTWARE,
     PERF_COUNT_SW_TASK_CLOCK, 5000},
    {"page-faults", "faults", "of the calling thread, without the kernel's", true,
     PERF_TYPE_SOFTWARE, PERF_COUNT_SW_PAGE_FAULTS, 0},
};

const struct counter *counter_named(const char *name)
{
    for (size_t i = 0; i < sizeof counters / sizeof *counters; i++)
        if (strcmp(name, counters[i].name) == 0)
            return &counters[i];
    return NULL;
}

/* Pinned, since a counter that took turns with others would miss some calls in silence. */
struct perf_event_attr counter_event(const struct counter *counter)
{
    return (struct perf_event_attr){.size = sizeof(struct perf_event_attr),
                                    .type = counter->type,
                                    .config = counter->event,
                                    .pinned = true,
                                    .exclude_kernel = true,
                                    .exclude_hv = true};
}
