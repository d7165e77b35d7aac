/* The memory that zones share. Each call is one critical section, safe from any thread. */
#ifndef ALLOC_ZONE_REGION_H
#define ALLOC_ZONE_REGION_H

#include <spmt/zone.h>

#include "alloc/sync/section.h"
#include "alloc/zone/extents.h"

/* A unit starts this far below an address aligned to 16, to leave room for a block's header. */
enum { HEADER_BYTES = 8 };

struct spmt_region {
    struct section section;
    units first, end; /* the places that blocks may have */

    _Alignas(CACHE_LINE) struct extents free;
    units least_free;
};

/* Returns the place of one extent, or 0. */
units spmt_region_take(spmt_region *region, units size);

/* Moves `size` units to a zone's set, or all that the region has. */
void spmt_region_lend(spmt_region *region, struct extents *to, units size);

/* Takes back all of a zone's set. */
void spmt_region_reclaim(spmt_region *region, struct extents *from);

/* SPMT_REGION_FREE_BYTES or SPMT_REGION_PEAK_BYTES. */
size_t spmt_region_count(spmt_region *region, spmt_zone_counter counter);

#endif
