/* The memory that the allocator has from the kernel. Everything here needs the lock. */
#ifndef SPMT_HEAPPROF_REGIONS_H
#define SPMT_HEAPPROF_REGIONS_H

#include "alloc/heapprof/preload/process.h"

#pragma GCC visibility push(hidden)

/* A stretch of one mapping that is all accessible ("mapped"), or all not ("reserved"). */
struct region {
    uintptr_t start, end;
    uintptr_t mapping; /* where that began */
    bool accessible;
};

/* By rising address. */
const struct region *regions_list(size_t *count);

bool regions_contain(uintptr_t address);

/* Replaces whatever was there. */
void regions_add(struct region region);
void regions_remove(uintptr_t start, uintptr_t end);
void regions_protect(uintptr_t start, uintptr_t end, bool accessible);

/* Tells the record the totals. */
void regions_publish(void);

#pragma GCC visibility pop

#endif
