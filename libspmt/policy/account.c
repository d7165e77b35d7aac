/* Turns what a child did into an outcome for the model, and paces the workers' asking. */
#include "libspmt/policy/account.h"

#include <assert.h>

#include "libspmt/simulation/clock.h"
#include "libspmt/state/child.h"
#include "libspmt/techniques/techniques.h"

void account_open(spmt_parent *parent)
{
    Account *const account = account_of(parent);
    account->useful_at = clock_now();
    budget_open(&account->budget, account->useful_at, &parent->task.runtime->parameters);
    AO_store(&parent->ask_at, 0);
}

/* A host's search for loops takes time, so it is made at most once in a trial. */
void account_note_poll(spmt_parent *parent, bool has_forked, int64_t now)
{
    Account *const account = account_of(parent);
    account->has_forked = has_forked;
    account->takes_offers = now - account->offers_at > parent->task.runtime->parameters.trial;
    if (account->takes_offers)
        account->offers_at = now;
}

/* A child may be far slower than its parent: it has barriers, and may interpret what its parent has
 * compiled. So its work is its progress, at the pace that its parent last kept beside a child. */
static int64_t work_of(const spmt_child *child, Account *account)
{
    const uint64_t progress = child->task.parent->task.context->progress;
    if (child->depth == 1 && child->trail.joined_at)
        account->pace =
            grain_learn((Grain){0}, (int64_t)(progress - child->plan.parent_progress) + 1,
                        child->trail.joined_at - child->plan.forked_at);
    const __int128_t work = ((__int128_t)child_progress(child) + 1) * account->pace.picoseconds;
    return work / 1000 < child_time(child) ? (int64_t)(work / 1000) : child_time(child);
}

static bool was_broken(const spmt_child *child, spmt_fate fate)
{
    const spmt_stop stop = child->stop;
    if (fate == SPMT_ORPHANED || (stop == SPMT_GO_ON && !child_hops(child)))
        return false; /* Its ancestor was, or it was too short to start. */
    return fate != SPMT_COMMITTED || (stop != SPMT_STOP_ASKED && stop != SPMT_STOP_OWN_CHILD &&
                                      stop != SPMT_STOP_TRIAL && stop != SPMT_STOP_FINISHED);
}

/* One stalled join is no reason for longer chunks. But children that keep being slow to stop, as in
 * a long native method, are. So the timed cost counts as overhead up to a trifle over the usual.
 * Code is linked once, and a technique that has failed is more wary, so either excuses a child that
 * was doing well. An orphan has failed for no fault of its own. */
static Outcome outcome_of(const spmt_child *child, spmt_fate fate, Account *account,
                          const Estimate *estimate)
{
    const Parameters *const parameters = &child->task.runtime->parameters;
    const int64_t usual = estimate->overhead / (estimate->children + 1);
    const int64_t unseen =
        parameters->fork_cost + (int64_t)buffer_count(child->buffer) * parameters->line_cost;
    return (Outcome){
        .time = child_time(child),
        .work = fate == SPMT_COMMITTED ? work_of(child, account) : 0,
        .cost = child->cost + unseen,
        .overhead = lesser(child->cost, usual + parameters->trifle) + unseen,
        .is_committed = fate == SPMT_COMMITTED,
        .is_excused = fate == SPMT_ORPHANED ||
                      (child_time(child) > parameters->trifle &&
                       (child->stop == SPMT_STOP_LINKAGE || techniques_foresee_failure(child))),
        .is_broken = was_broken(child, fate),
    };
}

/* The calls that it passed over may have changed what it read, or what its first one needed. */
static bool has_hopped_in_vain(const spmt_child *child, spmt_fate fate, const Estimate *estimate)
{
    const bool was_halted_soon = child->stop >= SPMT_STOP_UNKNOWN_VALUE &&
                                 child->stop <= SPMT_STOP_EXCEPTION &&
                                 child_time(child) * 1000 < estimate->calls.picoseconds;
    return child_hops(child) && !child_is_scouting(child) &&
           (fate == SPMT_MISSPECULATED || was_halted_soon);
}

/* A parent's child tells how long the parent took over the calls before the join. Any other tells
 * how long it took itself, if it made all of the calls that it left to no heir. */
static void time_calls(Estimate *estimate, const spmt_child *child, spmt_fate fate)
{
    estimate->height = (int64_t)spmt_stack_fork_point(child->task.stack);
    estimate->calls_left = child_calls_left(child);
    if (child->plan.calls || (child_hops(child) && child->stop != SPMT_GO_ON))
        estimate->loop_doubts =
            estimate->calls_left == 1 || has_hopped_in_vain(child, fate, estimate)
                ? estimate->loop_doubts + 1
                : greater(estimate->loop_doubts - 1, -child->task.runtime->parameters.trust);
    if (child->depth == 1 && child->trail.joined_at)
        estimate->calls = grain_learn(estimate->calls, child_calls_passed(child) + 1,
                                      child->trail.joined_at - child->plan.forked_at);
    else if (child->plan.calls && child->stop == SPMT_STOP_OWN_CHILD && fate == SPMT_COMMITTED)
        estimate->calls = grain_learn(estimate->calls, child->plan.calls, child_time(child));
}

/* Whether the allowance has room for one try after another. */
static bool is_exploring(const spmt_parent *parent, int64_t now)
{
    return account_can_explore(parent, parent->task.runtime->parameters.trial, now);
}

/* With the allowance spent, only a site that pays is worth asking for. */
static int64_t pause_at(const spmt_parent *parent, int64_t now)
{
    const Parameters *const parameters = &parent->task.runtime->parameters;
    return lesser(share_of(parameters->pause, now - account_of(parent)->useful_at),
                  is_exploring(parent, now) ? parameters->trial : parameters->longest_pause);
}

void account_settle(spmt_child *child, spmt_fate fate)
{
    if (child->plan.is_settled)
        return;
    assert(AO_load(&child->state) == CHILD_STOPPED);
    child->plan.is_settled = true;

    spmt_parent *const parent = child->task.parent;
    const Parameters *const parameters = &parent->task.runtime->parameters;
    Account *const account = account_of(parent);
    const int64_t now = clock_now();
    Site *const sponsor = child->plan.sponsor;
    Site *const site =
        sponsor ? site_past_stops(parent->task.runtime->sites, sponsor) : child->site;
    Estimate estimate = estimate_of(site);
    const Outcome outcome = outcome_of(child, fate, account, &estimate);
    const int64_t credit = estimate.credit;
    estimate.tried_at = now;
    time_calls(&estimate, child, fate);
    const int64_t change = estimate_learn(&estimate, &outcome, parameters);
    /* Heirs run side by side, so when they all fail, that is one loss to the allowance. */
    const int64_t abreast =
        child->depth > 1 && change < 0 ? greater(parent->task.runtime->workers.count, 1) : 1;
    budget_add(&account->budget, change / abreast, now, parameters);
    site_set_estimate(site, &estimate);
    if (sponsor && outcome.work > outcome.cost) {
        Estimate of_sponsor = estimate_of(sponsor);
        estimate_learn(&of_sponsor, &outcome, parameters);
        site_set_estimate(sponsor, &of_sponsor);
    }

    account->gain += outcome.work - outcome.cost;
    AO_fetch_and_add(&parent->task.runtime->chores.all_gains, (AO_t)(outcome.work - outcome.cost));
    if (estimate.credit >= greater(credit, parameters->trifle))
        parent->gained_at = now;
    if (outcome.is_committed && spmt_stack_youngest(child->task.stack))
        return; /* Its heirs keep the workers busy. */
    if (estimate_pays(&estimate))
        account->useful_at = now;
    if (AO_load(&parent->ask_at) != NEVER)
        account_invite(parent, now + (is_exploring(parent, now) ? 0 : pause_at(parent, now)));
}

/* Asking again soon is trying too. A worker spins through a short pause, and takes about as long
 * to wake from a longer one. */
void account_refuse(spmt_parent *parent, int64_t cost, int64_t now)
{
    const Parameters *const parameters = &parent->task.runtime->parameters;
    const int64_t pause = pause_at(parent, now) + whole_of(parameters->pause, cost);
    if (is_exploring(parent, now))
        budget_add(&account_of(parent)->budget,
                   -share_of(parameters->worker_price, lesser(pause, parameters->trifle)) -
                       lesser(cost, parameters->trifle),
                   now, parameters);
    account_invite(parent, runtime_uses(parent->task.runtime, SPMT_BACK_OFF) ? now + pause : now);
}

/* A worker that is waiting for a later time needs no waking; it finds out when it comes to ask. */
void account_invite(spmt_parent *parent, int64_t time)
{
    AO_t before; /* A worker that asks just now will sleep until notified, so we must see that. */
    do
        before = AO_load(&parent->ask_at);
    while (!AO_compare_and_swap(&parent->ask_at, before, (AO_t)time));
    if (time < (int64_t)before)
        workers_notify(&parent->task.runtime->workers);
}
