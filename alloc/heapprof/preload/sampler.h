/* Picks the calls to time or to unwind: every one at first, then ever fewer, at random. So a rare
 * kind of call is seen in full, and a common one costs little. */
#ifndef SPMT_HEAPPROF_SAMPLER_H
#define SPMT_HEAPPROF_SAMPLER_H

#include "alloc/heapprof/preload/machine.h"
#include "alloc/heapprof/record.h"

#pragma GCC visibility push(hidden)

/* Stacks are sampled apart for small objects, and for each power of two above them. */
enum { SIZE_BANDS = 64 };

struct sampler {
    int32_t left;    /* calls to pass over before the next sample */
    uint32_t period; /* the mean gap, and so the calls that the next sample stands for */
};

/* One thread's. */
struct samplers {
    struct sampler timing[HEAP_FUNCTIONS], stacks[SIZE_BANDS];
    uint64_t random;
};

/* Counts a call. Once true, it stays so until the sampler is set again. */
FAST_PATH bool sampler_due(struct sampler *sampler)
{
    return UNLIKELY(--sampler->left < 0);
}

void samplers_start(struct samplers *samplers);

/* Each sets a sampler that was due, and returns the weight of the sample. */
unsigned sampler_next_timing(struct samplers *samplers, enum function function);
unsigned sampler_next_stack(struct samplers *samplers, unsigned band);

#pragma GCC visibility pop

#endif
