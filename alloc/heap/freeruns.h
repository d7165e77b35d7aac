/* A set of free spans, sorted into bins by size. The caller locks. Zeroed, it is empty. */
#ifndef ALLOC_HEAP_FREERUNS_H
#define ALLOC_HEAP_FREERUNS_H

#include "alloc/heap/span.h"

enum { RUN_BINS = 64 };

struct free_runs {
    uint64_t occupied; /* a bit for each bin */
    struct span_list bins[RUN_BINS];
};

/* Four bins to each doubling. */
static inline unsigned run_bin(size_t bytes)
{
    const size_t pages = bytes / PAGE_BYTES;
    const unsigned shift = 61 - __builtin_clzll(pages | 4);
    const size_t bin = 4 * shift + (pages >> shift);
    return bin < RUN_BINS ? bin : RUN_BINS - 1;
}

static inline void free_runs_add(struct free_runs *runs, struct span *span)
{
    const unsigned bin = run_bin(span->bytes);
    span_list_insert(&runs->bins[bin], span, runs->bins[bin].first);
    runs->occupied |= (uint64_t)1 << bin;
}

static inline void free_runs_remove(struct free_runs *runs, const struct span *span)
{
    const unsigned bin = run_bin(span->bytes);
    span_list_remove(&runs->bins[bin], span);
    if (!runs->bins[bin].first)
        runs->occupied &= ~((uint64_t)1 << bin);
}

/* A close fit, in bounded time, or NULL. */
static inline struct span *free_runs_fit(const struct free_runs *runs, size_t bytes)
{
    const unsigned bin = run_bin(bytes);
    struct span *span = runs->bins[bin].first;
    for (int tries = 0; span && tries < 8; span = span->next, tries++)
        if (span->bytes >= bytes)
            return span;
    const uint64_t larger = runs->occupied & (~(uint64_t)1 << bin);
    return larger ? runs->bins[__builtin_ctzll(larger)].first : NULL;
}

/* The oldest span of the largest bin, or NULL. */
static inline struct span *free_runs_largest(const struct free_runs *runs)
{
    return runs->occupied ? runs->bins[63 - __builtin_clzll(runs->occupied)].last : NULL;
}

#endif
