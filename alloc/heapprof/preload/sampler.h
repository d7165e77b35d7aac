/* Picks the calls to time or to unwind: every one at first, then ever fewer, at random. So a rare
 * kind of call is seen in full, and a common one costs little. */
#ifndef SPMT_HEAPPROF_SAMPLER_H
#define SPMT_HEAPPROF_SAMPLER_H

#include "alloc/heapprof/preload/process.h"

#pragma GCC visibility push(hidden)

/* Stacks are sampled apart for small objects, and for each power of two above them. */
enum { SIZE_BANDS = 64 };

struct sampler {
    uint32_t left;   /* calls until the next sample */
    uint32_t period; /* the mean gap, and so the calls that the next sample stands for */
};

/* This one goes by the function's count of calls, which is kept anyway. */
struct timing_sampler {
    uint64_t due;
    uint32_t period;
};

FAST_PATH bool sampler_due(struct sampler *sampler)
{
    return UNLIKELY(--sampler->left == 0);
}

/* Sets this thread's samplers. */
void samplers_start(void);

/* Each sets a sampler that was due, and returns the weight of the sample. */
unsigned sampler_next_timing(enum function function);
unsigned sampler_next_stack(unsigned band);

#pragma GCC visibility pop

#endif
