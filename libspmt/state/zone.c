/* A child as a zone's transaction. */
#include "libspmt/state/zone.h"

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
