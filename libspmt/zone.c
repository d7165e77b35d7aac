/* A child as a zone's transaction. */
#include "libspmt/zone.h"

#include <spmt/allocation.h>

#include "libspmt/child.h"

/* A child on stale data may ask for anything, and its zone would keep what a refill took. */
enum { MOST_BLOCK_BYTES = 4096, MOST_ZONE_BYTES = 2 * MOST_BLOCK_BYTES };

/* Only a running child allocates from or frees to its zone. */
static bool is_active(void *own)
{
    (void)own;
    return true;
}

/* A child need not lose its work for a refill. It stops, and its parent makes the allocation. */
static void stop_for_refill(void *own, unsigned code)
{
    ((ChildZone *)own)->refill_code = code;
}

void child_zone_open(ChildZone *own, spmt_region *region)
{
    if (region && !own->zone)
        own->zone = spmt_zone_open(region, &(spmt_zone_config){
                                               .growth_limit = MOST_ZONE_BYTES,
                                               .hooks = {is_active, stop_for_refill, own},
                                           });
}

void child_zone_settle(ChildZone *own, bool is_committed)
{
    if (!own->zone)
        return;
    if (is_committed)
        spmt_zone_committed(own->zone);
    spmt_zone_aborted(own->zone, own->refill_code); /* After a commit, this only refills. */
    /* No retry follows, so a zone that has drained a short region must not keep it. */
    if (own->refill_code)
        spmt_zone_committed(own->zone);
    own->refill_code = 0;
}

void *spmt_child_alloc(spmt_child *child, size_t bytes)
{
    if (!child->heap.zone || bytes > MOST_BLOCK_BYTES)
        return NULL;
    return spmt_zone_alloc(child->heap.zone, bytes);
}

bool spmt_child_free(spmt_child *child, void *block)
{
    return child->heap.zone && spmt_zone_free(child->heap.zone, block) == 0;
}
