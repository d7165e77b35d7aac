/* The cost model: what a fork point's children do, risk and cost, and so how long they should be.
 *
 * It is arithmetic alone. It reads no clock and knows no child, so a record of outcomes can be
 * replayed against it. All times are in nanoseconds. */
#ifndef LIBSPMT_POLICY_MODEL_H
#define LIBSPMT_POLICY_MODEL_H

#include "libspmt/platform/time.h"
#include "libspmt/state/parameters.h"
#include "libspmt/state/site.h"

/* What came of one child. */
typedef struct Outcome {
    int64_t time;     /* The worker's. */
    int64_t work;     /* What that spared the parent; 0 unless it was committed. */
    int64_t cost;     /* What the parent paid for it. */
    int64_t overhead; /* The part of the cost that a longer chunk would spread. */
    bool is_committed;
    bool is_excused; /* What went wrong will not recur, so it is not held against the site. */
    bool is_broken; /* By a conflict, a stop or the end of its loop, so a shorter one was better. */
} Outcome;

/* How long a loop's iterations take, and how many were in its last chunk. Both 0 if unknown. */
typedef struct Grain {
    int64_t picoseconds, iterations;
} Grain;

/* What is known of a site. Zeroed to start. */
typedef struct Estimate {
    int64_t credit;     /* Its net gain of late. */
    int64_t stake;      /* What it may lose without asking, if it is a loop that was just opened. */
    int64_t lost;       /* What it has drawn from the allowance; of children, up to a trial. */
    int64_t tried_at;   /* When its last child ended. */
    int64_t least_span; /* For its next chunk, while those of a host's own children are growing. */
    int64_t trial;      /* If it is on trial, how long a child may run beyond its credit; else 0. */

    /* Sums over its recent children. */
    int64_t children, commits, breaks;
    int64_t time, committed_time, gain, overhead;
    int64_t loop_doubts; /* Scouts that found no further call or then failed, less the rest. */

    /* For the loop that makes its call from a frame that ends at `height`. */
    int64_t height;
    Grain calls;
    int64_t calls_left; /* If the last scout came to the loop's end; else 0. */
} Estimate;

/* Any threads may share a site: a race costs only accuracy. */
Estimate estimate_of(const Site *site);
void site_set_estimate(Site *site, const Estimate *estimate);

/* Enters an outcome. Returns what that adds to the allowance: less than 0 if the site has lost more
 * than its credit. */
int64_t estimate_learn(Estimate *estimate, const Outcome *outcome, const Parameters *parameters);

/* The same for a loss that is no child's. */
int64_t estimate_charge(Estimate *estimate, int64_t loss);

/* Whether it may have a child without asking the allowance. */
static inline bool estimate_pays(const Estimate *estimate)
{
    return estimate->credit > 0 || estimate->stake > 0;
}

/* The workers' time that it can afford to waste. */
static inline int64_t estimate_cover(const Estimate *estimate, const Parameters *parameters)
{
    return greater(whole_of(parameters->worker_price, estimate->credit),
                   greater(estimate->trial, parameters->trial));
}

/* How long its next child may run. */
static inline int64_t estimate_limit(const Estimate *estimate, const Parameters *parameters)
{
    return estimate->trial ? estimate_cover(estimate, parameters) : NEVER;
}

/* What it has lost, less its share of the allowance since it was last tried. Otherwise an old frame
 * that lost once would wait behind every site that a large program has yet to try. */
static inline int64_t estimate_debt(const Estimate *estimate, int64_t now,
                                    const Parameters *parameters)
{
    const int64_t rest = lesser(now - estimate->tried_at, 1000 * SECOND);
    const int64_t allowed = share_of(parameters->exploration, rest);
    return greater(estimate->lost - share_of(parameters->site_share, allowed), 0);
}

/* The share of its workers' time that it has saved. */
static inline int64_t estimate_yield(const Estimate *estimate)
{
    return greater(estimate->gain, 0) * WHOLE / (estimate->time + 1);
}

/* How many children it has for each that is not committed. */
static inline int64_t estimate_streak(const Estimate *estimate)
{
    return (estimate->children + 1) / (greater(estimate->children - estimate->commits, 0) + 1);
}

/* How long a chunk at this site should take. */
int64_t estimate_span(const Estimate *estimate, unsigned workers, const Parameters *parameters);

/* How many iterations fill that span; at least 1. */
int64_t grain_chunk(Grain grain, int64_t span, const Parameters *parameters);

/* The same for a host's loop with `left` to go, whose end is shared among the cores. Without an
 * estimate, the chunk is to have no child. */
uint64_t loop_chunk(const Estimate *estimate, Grain grain, uint64_t left, unsigned workers,
                    const Parameters *parameters);

/* That of the chunks which a host makes at a site. */
Grain grain_of(const Site *site);
void site_time_chunk(Site *site, uint64_t iterations, int64_t time);

/* That many more iterations have taken that long. It pools them with the chunk before. */
static inline Grain grain_learn(Grain last, int64_t iterations, int64_t time)
{
    const int64_t pooled = last.picoseconds * last.iterations + greater(time, 0) * 1000;
    return (Grain){pooled / (last.iterations + iterations) + 1, iterations};
}

#endif
