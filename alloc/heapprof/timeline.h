/* A process's history, in a fixed space however long it runs. */
#ifndef SPMT_HEAPPROF_TIMELINE_H
#define SPMT_HEAPPROF_TIMELINE_H

#include <jansson.h>

#include "alloc/heapprof/record.h"

enum { TIMELINE_POINTS = 512 };

/* Stands for the time since the point before. Levels and ratios are the highest in that time. */
struct point {
    double seconds;
    uint64_t calls;
    uint64_t levels[LEVELS];
    uint64_t reserved_bytes, resident_bytes;
    bool surveyed;        /* in that time */
    struct survey survey; /* its bytes are those of the fullest heap */
};

/* Zeroed, it is empty. */
struct timeline {
    struct point points[TIMELINE_POINTS + 1];
    size_t count;
    unsigned halvings, samples_in_last;
};

void timeline_add(struct timeline *timeline, const struct point *sample);

/* Adds the last point, which is merged with no other. */
void timeline_close(struct timeline *timeline, const struct point *end);

/* An object of arrays. Those that depend on the regions are left out unless `with_regions`. */
json_t *timeline_json(const struct timeline *timeline, bool with_regions);

#endif
