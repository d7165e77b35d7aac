/* Draws the gaps between samples. */
#include "alloc/heapprof/preload/sampler.h"

/* The period takes a step for each `patience` samples in the process, up to `longest`. */
struct pace {
    unsigned patience, longest;
};

static const struct pace timing_pace = {16, 4096}, stack_pace = {32, 32768};
static AO_t timings_taken[HEAP_FUNCTIONS], stacks_taken[SIZE_BANDS];

/* Squared, so that a long run takes few samples on its way to the longest period. */
static unsigned period_after(AO_t samples, struct pace pace)
{
    const AO_t steps = samples / pace.patience, period = 1 + steps * steps;
    return period < pace.longest ? period : pace.longest;
}

static int draw_gap(uint64_t *random, unsigned period)
{
    *random = *random * 6364136223846793005U + 1442695040888963407U;
    return (*random >> 33) % (2 * period - 1);
}

/* The lesser of two gaps is distributed as the wait from a random moment, so even the calls of a
 * short-lived thread each have one chance in `period`. */
static struct sampler first_sampler(uint64_t *random, const AO_t *taken, struct pace pace)
{
    const unsigned period = period_after(AO_load(taken), pace);
    const int a = draw_gap(random, period), b = draw_gap(random, period);
    return (struct sampler){a < b ? a : b, period};
}

static unsigned advance(struct sampler *sampler, uint64_t *random, AO_t *taken, struct pace pace)
{
    const unsigned weight = sampler->period;
    if (weight < pace.longest)
        sampler->period = period_after(AO_fetch_and_add1(taken), pace);
    sampler->left = draw_gap(random, sampler->period);
    return weight;
}

void samplers_start(struct samplers *samplers)
{
    samplers->random = machine_cycles();
    for (unsigned i = 0; i < HEAP_FUNCTIONS; i++)
        samplers->timing[i] = first_sampler(&samplers->random, &timings_taken[i], timing_pace);
    for (unsigned i = 0; i < SIZE_BANDS; i++)
        samplers->stacks[i] = first_sampler(&samplers->random, &stacks_taken[i], stack_pace);
}

unsigned sampler_next_timing(struct samplers *samplers, enum function function)
{
    return advance(&samplers->timing[function], &samplers->random, &timings_taken[function],
                   timing_pace);
}

unsigned sampler_next_stack(struct samplers *samplers, unsigned band)
{
    return advance(&samplers->stacks[band], &samplers->random, &stacks_taken[band], stack_pace);
}
