/* A child's zone. */
#ifndef LIBSPMT_STATE_ZONE_H
#define LIBSPMT_STATE_ZONE_H

#include <spmt/zone.h>
#include <stdbool.h>

/* A child on stale data may ask for anything, and its zone would keep what a refill took. */
enum { MOST_BLOCK_BYTES = 4096, MOST_ZONE_BYTES = 2 * MOST_BLOCK_BYTES };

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
