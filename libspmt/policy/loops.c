/* Loops as fork points: which are worth what they cost, and how long their chunks are. */
#include <assert.h>
#include <spmt/loops.h>

#include "libspmt/policy/account.h"
#include "libspmt/policy/policies.h"
#include "libspmt/simulation/clock.h"
#include "libspmt/state/child.h"
#include "libspmt/techniques/hops.h"

/* For the policies that look for faults: the longest chunk, and the mean numbers of offers before a
 * loop is taken and of entries before it is made plain again. */
enum { MOST_RANDOM_CHUNK = 32, STRESS_OFFERS = 8, STRESS_ENTRIES = 256 };

static bool is_controlled(const Task *task)
{
    return task->runtime->config.policy == SPMT_AUTO && task->runtime->workers.count;
}

static int64_t read_number(const volatile AO_t *word)
{
    return (int64_t)AO_load(word);
}

/* Where children can hop, they gather chunks as they do calls. A chunk is then the shortest that is
 * cheap to enter, and never shrinks, so that the strides of induction variables stay the same. */
static int64_t steady_chunk(Grain grain, const Parameters *parameters)
{
    const bool is_long_enough =
        grain.iterations * grain.picoseconds >= parameters->shortest_chunk * 1000;
    return is_long_enough ? grain.iterations
                          : grain_chunk(grain, 2 * parameters->shortest_chunk, parameters);
}

static uint64_t controlled_chunk(const Task *task, const Site *site, uint64_t left)
{
    const spmt_runtime *const runtime = task->runtime;
    if (hops_are_possible(runtime))
        return (uint64_t)steady_chunk(grain_of(site), &runtime->parameters);
    const Estimate estimate = estimate_of(site);
    const bool may_fork =
        estimate_pays(&estimate) || account_can_explore(task->parent, estimate.lost, clock_now());
    return loop_chunk(may_fork ? &estimate : NULL, grain_of(site), left, runtime->workers.count,
                      &runtime->parameters);
}

/* The policies that look for faults get short chunks, whatever comes of them. */
static uint64_t chunk_for(Task *task, const Site *site, uint64_t left)
{
    assert(left > 0);
    uint64_t iterations;
    if (!task->runtime->workers.count)
        iterations = left;
    else if (is_controlled(task))
        iterations = controlled_chunk(task, site, left);
    else if (hops_are_possible(task->runtime))
        iterations = 1 + AO_load(&site->loop.openings) % 3;
    else
        iterations = 1 + task_roll(task) % MOST_RANDOM_CHUNK;
    return iterations < left ? iterations : left;
}

uint64_t spmt_begin_chunk(spmt_parent *parent, const void *key, uint64_t left)
{
    Site *const site = site_at(parent->task.runtime->sites, key);
    AO_store(&site->loop.timer, (AO_t)parent);
    AO_store(&site->loop.began_at, (AO_t)clock_now());
    return chunk_for(&parent->task, site, left);
}

void spmt_end_chunk(spmt_parent *parent, const void *key, uint64_t iterations)
{
    Site *const site = site_at(parent->task.runtime->sites, key);
    if (AO_load(&site->loop.timer) != (AO_t)parent)
        return;
    AO_store(&site->loop.timer, 0);
    site_time_chunk(site, iterations, clock_now() - read_number(&site->loop.began_at));
}

uint64_t spmt_child_begin_chunk(spmt_child *child, const void *key, uint64_t left)
{
    return chunk_for(&child->task, site_at(child->task.runtime->sites, key), left);
}

bool spmt_wants_loops(const spmt_parent *parent, spmt_loop_form form)
{
    if (!is_controlled(&parent->task))
        return parent->task.runtime->config.policy == SPMT_STRESS;
    const Parameters *const parameters = &parent->task.runtime->parameters;
    const Account *const account = account_of(parent);
    const int64_t now = account->offers_at;
    return account->takes_offers && account_can_explore(parent, parameters->loop_stake, now) &&
           (form == SPMT_LOOP_IN_CHUNKS || !account->has_forked ||
            now - parent->gained_at > parameters->famine);
}

/* A fork at a call does better than a chunk where either works. So the loop's calls have their
 * chance first, for a famine's length, in which they must pay for a worker. What they gain beyond
 * that is kept against a bad patch. */
static bool has_starved(const spmt_parent *parent, LoopRecord *loop)
{
    const Parameters *const parameters = &parent->task.runtime->parameters;
    const Account *const account = account_of(parent);
    const int64_t since = read_number(&loop->fed_at), time = account->offers_at - since;
    const int64_t surplus =
        account->gain - read_number(&loop->gain_before) - share_of(parameters->worker_price, time);
    if (!since || surplus > 0) {
        const int64_t kept = since ? lesser(surplus, parameters->most_credit) : 0;
        AO_store(&loop->fed_at, (AO_t)account->offers_at);
        AO_store(&loop->gain_before, (AO_t)(account->gain - kept));
    }
    return since && surplus <= 0 && time >= parameters->famine;
}

/* A loop must have been seen before, and have rested until its debt is gone. */
static bool takes_offer(spmt_parent *parent, Site *site, spmt_loop_form form)
{
    const Parameters *const parameters = &parent->task.runtime->parameters;
    Account *const account = account_of(parent);
    const int64_t now = account->offers_at;
    Estimate estimate = estimate_of(site);
    const bool is_taken = (form == SPMT_LOOP_WHOLE || has_starved(parent, &site->loop)) &&
                          account->takes_offers && estimate.tried_at && estimate.tried_at < now &&
                          !estimate_debt(&estimate, now, parameters);
    if (is_taken || !estimate.tried_at) {
        estimate.tried_at = now;
        estimate.stake = is_taken ? parameters->loop_stake : 0;
        site_set_estimate(site, &estimate);
        AO_store(&site->loop.billed_at, (AO_t)now);
    }
    if (is_taken) {
        account->takes_offers = false;
        AO_store(&site->loop.fed_at, 0);
    }
    return is_taken;
}

bool spmt_offer_loop(spmt_parent *parent, const void *key, spmt_loop_form form)
{
    Site *const site = site_at(parent->task.runtime->sites, key);
    const bool is_taken = is_controlled(&parent->task)
                              ? takes_offer(parent, site, form)
                              : parent->task.runtime->config.policy == SPMT_STRESS &&
                                    task_roll(&parent->task) % STRESS_OFFERS == 0;
    if (is_taken)
        AO_store(&site->loop.openings, AO_load(&site->loop.openings) + 1);
    return is_taken;
}

/* A chunk ends every child that hops within it, so it pays rent even if its entries cost nothing.
 * Its stake lasts for `trust` entries, however long. Cheap entries are billed once they have cost
 * as much as a fork. */
static bool pays_its_way(spmt_parent *parent, Site *site)
{
    const Parameters *const parameters = &parent->task.runtime->parameters;
    LoopRecord *const loop = &site->loop;
    const int64_t iterations = grain_of(site).iterations;
    const int64_t entries = read_number(&loop->entries) + 1;
    const bool is_due = iterations || entries * parameters->entry_cost >= parameters->fork_cost;
    AO_store(&loop->entries, is_due ? 0 : (AO_t)entries);
    if (!is_due)
        return true;

    const int64_t now = clock_now();
    const int64_t rent =
        lesser(share_of(parameters->exploration, now - read_number(&loop->billed_at)),
               parameters->loop_stake / parameters->trust);
    const int64_t cost = entries * parameters->entry_cost + iterations * parameters->iteration_cost;
    AO_store(&loop->billed_at, (AO_t)now);
    Estimate estimate = estimate_of(site);
    const int64_t drawn = estimate_charge(&estimate, iterations ? greater(cost, rent) : cost);
    budget_add(&account_of(parent)->budget, drawn, now, parameters);
    site_set_estimate(site, &estimate);
    return estimate_pays(&estimate);
}

bool spmt_keeps_loop(spmt_parent *parent, const void *key)
{
    if (!is_controlled(&parent->task))
        return task_roll(&parent->task) % STRESS_ENTRIES != 0;
    return pays_its_way(parent, site_at(parent->task.runtime->sites, key));
}
