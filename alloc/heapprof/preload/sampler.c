/* Draws the gaps between samples. */
#include "alloc/heapprof/preload/sampler.h"

#include "alloc/heapprof/preload/thread.h"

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

static unsigned draw_gap(unsigned period)
{
    self.random = self.random * 6364136223846793005U + 1442695040888963407U;
    return 1 + (self.random >> 33) % (2 * period - 1);
}

/* The lesser of two gaps is distributed as the wait from a random moment, so even the calls of a
 * short-lived thread each have one chance in `period`. */
static struct sampler first_sampler(unsigned period)
{
    const unsigned a = draw_gap(period), b = draw_gap(period);
    return (struct sampler){a < b ? a : b, period};
}

static unsigned advance(struct sampler *sampler, AO_t *taken, struct pace pace)
{
    const unsigned weight = sampler->period;
    if (weight < pace.longest)
        sampler->period = period_after(AO_fetch_and_add1(taken), pace);
    sampler->left = draw_gap(sampler->period);
    return weight;
}

static void set_timing(enum function function, struct sampler sampler)
{
    const uint64_t count = self.record->calls[function].count;
    self.timing[function] = (struct timing_sampler){count + sampler.left, sampler.period};
}

void samplers_start(void)
{
    self.random = machine_cycles();
    for (unsigned i = 0; i < HEAP_FUNCTIONS; i++)
        set_timing(i, first_sampler(period_after(AO_load(&timings_taken[i]), timing_pace)));
    for (unsigned i = 0; i < SIZE_BANDS; i++)
        self.stacks[i] = first_sampler(period_after(AO_load(&stacks_taken[i]), stack_pace));
}

unsigned sampler_next_timing(enum function function)
{
    struct sampler sampler = {.period = self.timing[function].period};
    const unsigned weight = advance(&sampler, &timings_taken[function], timing_pace);
    set_timing(function, sampler);
    return weight;
}

unsigned sampler_next_stack(unsigned band)
{
    return advance(&self.stacks[band], &stacks_taken[band], stack_pace);
}
