/* A set of free extents that coalesces them and finds the lowest that fits. It lives in the free
 * memory itself, and never looks at a neighbour outside the set, so each zone's set needs no lock.
 *
 * Places and sizes are counted in units from `base`. Place 0 means none. */
#ifndef ALLOC_ZONE_EXTENTS_H
#define ALLOC_ZONE_EXTENTS_H

#include <stddef.h>
#include <stdint.h>

enum { UNIT_BYTES = 16 };
typedef uint32_t units;

struct extents {
    char *base;
    units root;
    units total;
};

static inline void *extents_address(const struct extents *set, units place)
{
    return set->base + (size_t)place * UNIT_BYTES;
}

void spmt_extents_add(struct extents *set, units place, units size);

/* Removes `size` units, and returns their place, or 0 if no extent is that large. */
units spmt_extents_take(struct extents *set, units size);

/* Moves `size` units, or all there are: as one extent if possible, else largest first. */
void spmt_extents_move(struct extents *to, struct extents *from, units size);

#endif
