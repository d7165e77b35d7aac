/* The live objects, kept beside the heap so that the allocator's own layout is untouched.
 *
 * An object's address picks a 32-bit slot, through a table of branches and a branch of leaves.
 * Only the object's holder writes its slot, so there is no lock and no atomic update. Slots are
 * 16 bytes of heap apart; addresses that are odd multiples of 8 have leaves of their own, which
 * most allocators never need. The memory is private, so a fork copies it along with the heap. */
#ifndef SPMT_HEAPPROF_SHADOW_H
#define SPMT_HEAPPROF_SHADOW_H

#include "alloc/heapprof/preload/process.h"

#pragma GCC visibility push(hidden)

struct object {
    size_t size;    /* requested */
    size_t slack;   /* usable beyond that */
    unsigned owner; /* the number of the thread that allocated it */
};

enum {
    SLOT_SHIFT = 4,
    LEAF_SHIFT = 14,
    BRANCH_SHIFT = 26,
    LEAF_SLOTS = 1 << (LEAF_SHIFT - SLOT_SHIFT),
    BRANCH_LEAVES = 1 << (BRANCH_SHIFT - LEAF_SHIFT),
    BRANCHES = 1 << (ADDRESS_BITS - BRANCH_SHIFT)
};

/* A slot is live:1, owner:14, size:10, slack:7. An object that outgrows those fields covers the
 * next three slots too. It has LARGE for a size, and its figures there, with the live bit clear. */
enum {
    SIZE_SHIFT = 7,
    OWNER_SHIFT = 17,
    LIVE_SHIFT = 31,
    MAX_SLACK = (1 << SIZE_SHIFT) - 1,
    LARGE = (1 << (OWNER_SHIFT - SIZE_SHIFT)) - 1,
    EXTRA_SLOTS = 3
};
#define SLOT_LIVE (1U << LIVE_SHIFT)
_Static_assert(MAX_THREADS == 1 << (LIVE_SHIFT - OWNER_SHIFT), "a slot names any thread");

struct leaf {
    unsigned slots[LEAF_SLOTS + EXTRA_SLOTS];
    struct leaf *next_spare;
};

struct branch {
    AO_t leaves[2 * BRANCH_LEAVES]; /* the even ones, then the odd */
    uintptr_t start;
    struct branch *next; /* by address */
};

extern AO_t shadow_branches[BRANCHES];

FAST_PATH AO_t *shadow_branch_link(uintptr_t address)
{
    return &shadow_branches[address >> BRANCH_SHIFT & (BRANCHES - 1)];
}

/* The product moves the address's odd bit up, to lie just above the leaf's number. */
FAST_PATH AO_t *shadow_leaf_link(struct branch *branch, uintptr_t address)
{
    const uint32_t bits = address & ((BRANCH_LEAVES - 1) << LEAF_SHIFT | 8);
    return &branch->leaves[bits * (1 + (1U << (BRANCH_SHIFT - 3))) >> LEAF_SHIFT];
}

/* NULL if no object has been near. */
FAST_PATH unsigned *shadow_slot(const void *block)
{
    const uintptr_t address = (uintptr_t)block;
    struct branch *branch = (struct branch *)AO_load(shadow_branch_link(address));
    if (UNLIKELY(!branch))
        return NULL;
    struct leaf *leaf = (struct leaf *)AO_load(shadow_leaf_link(branch, address));
    return UNLIKELY(!leaf) ? NULL : &leaf->slots[address >> SLOT_SHIFT & (LEAF_SLOTS - 1)];
}

FAST_PATH unsigned shadow_encode(struct object object)
{
    return SLOT_LIVE | object.owner << OWNER_SHIFT | object.size << SIZE_SHIFT | object.slack;
}

/* The size in `word`, if it is a small live object with the owner of `empty`, a slot of no size and
 * no slack. Else LARGE or more. */
FAST_PATH unsigned shadow_size_if_like(unsigned word, unsigned empty)
{
    return (word - empty) >> SIZE_SHIFT;
}

FAST_PATH struct object shadow_decode(const unsigned *slot, unsigned word)
{
    const unsigned size = word >> SIZE_SHIFT & LARGE, owner = (word & ~SLOT_LIVE) >> OWNER_SHIFT;
    if (UNLIKELY(size == LARGE))
        return (struct object){(size_t)slot[1] << LIVE_SHIFT | slot[2], slot[3], owner};
    return (struct object){size, word & MAX_SLACK, owner};
}

/* False if out of memory. */
bool shadow_put(const void *block, size_t size, size_t slack, unsigned owner);

/* Removes the object at `block`. False if there is none. */
FAST_PATH bool shadow_take(const void *block, struct object *object)
{
    unsigned *slot = shadow_slot(block);
    if (UNLIKELY(!slot || !(*slot & SLOT_LIVE)))
        return false;
    *object = shadow_decode(slot, *slot);
    AO_int_store(slot, 0);
    return true;
}

/* The rest need the lock. */

/* Visits the objects by rising address. Other threads may be changing them meanwhile. */
typedef void shadow_visitor(void *context, uintptr_t address, const struct object *object);
void shadow_walk(shadow_visitor *visit, void *context);

/* Keeps for reuse the vacant leaves of a range that is about to be unmapped. */
void shadow_release(uintptr_t start, uintptr_t end);

/* Tells the record how much memory the shadow takes. */
void shadow_publish(void);

#pragma GCC visibility pop

#endif
