/* Estimates what a site's children gain, and sizes its chunks. */
#include "libspmt/policy/model.h"

#include <assert.h>

typedef union Words {
    Estimate estimate;
    AO_t words[SITE_ESTIMATE_WORDS];
} Words;

_Static_assert(sizeof(Estimate) == sizeof(AO_t[SITE_ESTIMATE_WORDS]), "a site has room for one");

Estimate estimate_of(const Site *site)
{
    Words copy;
    for (size_t i = 0; i < SITE_ESTIMATE_WORDS; i++)
        copy.words[i] = AO_load(&site->estimate[i]);
    return copy.estimate;
}

void site_set_estimate(Site *site, const Estimate *estimate)
{
    const Words copy = {*estimate};
    for (size_t i = 0; i < SITE_ESTIMATE_WORDS; i++)
        AO_store(&site->estimate[i], copy.words[i]);
}

static void add_to_sums(Estimate *estimate, const Outcome *outcome, const Parameters *parameters)
{
    const int fading =
        estimate->time > parameters->memory || estimate->children >= parameters->remembered;
    estimate->children = (estimate->children >> fading) + 1;
    estimate->commits = (estimate->commits >> fading) + outcome->is_committed;
    estimate->breaks = (estimate->breaks >> fading) + outcome->is_broken;
    estimate->time = (estimate->time >> fading) + outcome->time;
    estimate->committed_time =
        (estimate->committed_time >> fading) + (outcome->is_committed ? outcome->time : 0);
    estimate->gain = estimate->gain / (1 + fading) + outcome->work - outcome->cost;
    estimate->loop_doubts /= 1 + fading;
    estimate->overhead = (estimate->overhead >> fading) + outcome->overhead;
}

int64_t estimate_charge(Estimate *estimate, int64_t loss)
{
    assert(loss >= 0);
    const int64_t overdraft = greater(loss - estimate->credit, 0);
    estimate->credit -= loss - overdraft;
    estimate->stake = greater(estimate->stake - overdraft, 0);
    estimate->lost += overdraft;
    return -overdraft;
}

/* No one child may draw more from the allowance than a trial could lose. A longer one puts its site
 * on trial instead, and a dearer one has most likely waited for a worker whose core was taken away.
 * A child that was committed may only have been slow to warm up, so the next trial is twice as
 * long.
 */
static int64_t lose(Estimate *estimate, const Outcome *outcome, const Parameters *parameters)
{
    const int64_t time = lesser(outcome->time, estimate_cover(estimate, parameters));
    const int64_t loss = share_of(parameters->worker_price, time) + outcome->cost - outcome->work;
    const int64_t drawn = estimate_charge(
        estimate, lesser(greater(loss, 0), greater(estimate->credit, parameters->trial)));
    const bool may_grow = outcome->is_committed && outcome->time < parameters->longest_chunk;
    estimate->lost = lesser(estimate->lost + (outcome->is_excused ? drawn : 0), parameters->trial);
    if (!outcome->is_excused && outcome->time > time)
        estimate->trial = may_grow ? 2 * outcome->time : parameters->trial;
    return drawn;
}

/* Credit must outlast a failure however long the children are, so its cap follows their gains. */
int64_t estimate_learn(Estimate *estimate, const Outcome *outcome, const Parameters *parameters)
{
    assert(outcome->time >= 0 && (outcome->is_committed || !outcome->work));
    add_to_sums(estimate, outcome, parameters);
    const int64_t net =
        outcome->work - outcome->cost - share_of(parameters->worker_price, outcome->time);
    estimate->credit = lesser(estimate->credit + greater(net, 0),
                              greater(parameters->most_credit, estimate->gain));
    if (net <= 0)
        return lose(estimate, outcome, parameters);
    estimate->lost = greater(estimate->lost - net, 0);
    estimate->trial = estimate->credit < parameters->trial ? estimate->trial : 0;
    return share_of(parameters->reinvestment, net);
}

static int64_t square_root(int64_t number)
{
    int64_t root = 0;
    for (int64_t bit = INT64_C(1) << 30; bit; bit /= 2)
        root += (root + bit) * (root + bit) <= number ? bit : 0;
    return root;
}

/* A chunk of length T loses overhead / T of its time to its fork and join. It also loses about
 * T / 2 each time that it is broken, which is once in `run`. The sum is least at the square root
 * below, as for the interval between checkpoints. But the parent makes every join, and should not
 * spend over half of its time on them. A site with no history is assumed to run for a trial. */
int64_t estimate_span(const Estimate *estimate, unsigned workers, const Parameters *parameters)
{
    const int64_t overhead =
        (estimate->overhead + parameters->fork_cost) / (estimate->children + 1);
    const int64_t run = (estimate->committed_time + parameters->trial) / (estimate->breaks + 1);
    const int64_t best = square_root(2 * lesser(overhead, SECOND) * lesser(run, SECOND));
    return lesser(greater(best, lesser(2 * overhead * workers, run)),
                  lesser(estimate_limit(estimate, parameters), parameters->longest_chunk));
}

int64_t grain_chunk(Grain grain, int64_t span, const Parameters *parameters)
{
    const int64_t fitting = grain.picoseconds ? span * 1000 / grain.picoseconds : 1;
    const int64_t grown =
        grain.iterations > fitting ? fitting : grain.iterations * parameters->chunk_growth;
    return greater(lesser(fitting, grown), 1);
}

uint64_t loop_chunk(const Estimate *estimate, Grain grain, uint64_t left, unsigned workers,
                    const Parameters *parameters)
{
    const int64_t span =
        estimate ? greater(estimate_span(estimate, workers, parameters), estimate->least_span)
                 : parameters->trial;
    const uint64_t fair = estimate ? (left - 1) / (workers + 1) + 1 : left;
    const uint64_t best = (uint64_t)grain_chunk(grain, span, parameters);
    const uint64_t least = (uint64_t)grain_chunk(grain, parameters->shortest_chunk, parameters);
    const uint64_t even = best < fair ? best : fair;
    return even > least ? even : least < left ? least : left;
}

Grain grain_of(const Site *site)
{
    return (Grain){(int64_t)AO_load(&site->picoseconds), (int64_t)AO_load(&site->iterations)};
}

void site_time_chunk(Site *site, uint64_t iterations, int64_t time)
{
    if (!iterations || iterations > INT32_MAX * UINT64_C(1000))
        return;
    const Grain grain = grain_learn(grain_of(site), (int64_t)iterations, time);
    AO_store(&site->picoseconds, (AO_t)grain.picoseconds);
    AO_store(&site->iterations, (AO_t)grain.iterations);
}
