/* A child's zone. */
#ifndef LIBSPMT_ZONE_H
#define LIBSPMT_ZONE_H

#include <spmt/zone.h>

/* Zeroed, it has no zone, and every allocation stops the child. */
typedef struct ChildZone {
    spmt_zone *zone;
    unsigned refill_code; /* Not 0 once the child has needed a refill. */
} ChildZone;

/* Opens the zone, unless it is open, there is no region, or the region is full. */
void child_zone_open(ChildZone *own, spmt_region *region);

/* Ends the stopped child's transaction. For a commit, its writes must have reached memory. */
void child_zone_settle(ChildZone *own, bool is_committed);

#endif
