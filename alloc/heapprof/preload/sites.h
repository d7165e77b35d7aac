/* Where allocations come from. */
#ifndef SPMT_HEAPPROF_SITES_H
#define SPMT_HEAPPROF_SITES_H

#include "alloc/heapprof/preload/machine.h"

#pragma GCC visibility push(hidden)

/* Forgets the sites of the parent process. */
void sites_start(void);

/* Charges `weight` allocations to the current stack, from the return address `caller` outwards. */
SLOW_PATH void sites_sample(const void *caller, size_t size, unsigned weight);

#pragma GCC visibility pop

#endif
