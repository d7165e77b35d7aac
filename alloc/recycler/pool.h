/* The blocks of trees that a recycler's threads share. Each call is one critical section, safe
 * from any thread. The pool never allocates or frees. */
#ifndef ALLOC_RECYCLER_POOL_H
#define ALLOC_RECYCLER_POOL_H

#include <stddef.h>

#include "alloc/sync/section.h"

struct block {
    struct block *next;
    size_t count;
    void *trees[];
};

struct pool {
    struct section section;
    size_t limit;

    /* On a line of its own: transactions write these, and only read the above. */
    _Alignas(CACHE_LINE) struct block *stocked; /* newest first */
    struct block *empty;
    size_t trees;
};

/* Takes an empty block, and returns the newest stocked one. If there is none, returns NULL and
 * leaves the empty block with the caller. */
struct block *spmt_pool_swap_empty(struct pool *pool, struct block *empty);

/* Takes a stocked block, and returns an empty one, or NULL if there is none. If the limit leaves
 * no room, returns the stocked block itself. */
struct block *spmt_pool_swap_stocked(struct pool *pool, struct block *stocked);

/* Empties the pool, and returns all its blocks as a list. */
struct block *spmt_pool_drain(struct pool *pool);

#endif
