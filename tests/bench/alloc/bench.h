/* The clock and the random numbers that the allocator benchmarks share. */
#ifndef TESTS_BENCH_ALLOC_BENCH_H
#define TESTS_BENCH_ALLOC_BENCH_H

#include <stdint.h>
#include <time.h>

static inline double seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* A number below `bound`, from a 64-bit linear congruential generator. */
static inline uint32_t random_below(uint64_t *state, uint32_t bound)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (*state >> 32) * bound >> 32;
}

#endif
