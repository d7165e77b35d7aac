/* The auto policy's accounts. */
#include "libspmt/policy/ledger.h"

#include "libspmt/policy/relay.h"
#include "libspmt/simulation/clock.h"
#include "libspmt/state/child.h"
#include "libspmt/state/runtime.h"
#include "libspmt/techniques/hops.h"
#include "libspmt/techniques/quiet.h"

/* What a fork costs that no stopwatch sees: cache lines that change cores, mostly. */
#define UNSEEN_COST (1 * MICROSECOND)
/* A cost above this is most likely the system's doing: it took the worker's core away. */
#define STALL (50 * MICROSECOND)
#define MOST_CREDIT (2 * MILLISECOND)
#define YIELD_SPAN (16 * MILLISECOND)
#define MOST_PATIENCE (2 * MILLISECOND)

/* What the parent spends on each return that a child's hops make it show to the runtime. */
#define RETURN_COST INT64_C(20)

/* What a child spends on a line that is new to its buffer. */
#define LINE_COST INT64_C(20)

/* And on recording an operation, which gains nothing: the parent must still carry it out. */
#define STEP_COST INT64_C(100)

enum {
    BURST = 6,
    MOST_DOUBLINGS = 7,
    GOOD_YIELD = 35, /* Percent of the time spent; the most that can be is 62. */
    /* A site's hop level is the logarithm of the calls in a child, and this much doubles them. */
    OCTAVE = 256,
    MOST_OCTAVES = 10,
    MOST_SPAN_DOUBLINGS = 18,
};

static int64_t credit_of(const Site *site)
{
    return (int64_t)AO_load(&site->credit);
}

bool site_is_proven(const Site *site)
{
    return credit_of(site) > MOST_CREDIT / 2;
}

void site_put_on_trial_if_new(Site *site)
{
    if (credit_of(site) < TRIFLE && !site_is_on_trial(site))
        AO_store(&site->is_on_trial, true);
}

uint64_t site_quiet_kinds(const Site *site)
{
    return AO_load(&site->reads_much) ? AO_load(&site->quiet_now) & AO_load(&site->quiet_before)
                                      : 0;
}

/* A site forgets old writes, such as those of the program's warm-up, but more slowly after each
 * lost bet. */
static void learn_quiet_kinds(const spmt_child *child)
{
    Site *const site = child->site;
    const AO_t doublings = AO_load(&site->span_doublings);
    if (buffer_count(child->buffer) > LINES_WORTH_A_BET)
        AO_store(&site->reads_much, true);
    if (child_has_lost_its_bet(child) && doublings < MOST_SPAN_DOUBLINGS)
        AO_store(&site->span_doublings, doublings + 3);
    if (AO_load(&site->joins_in_span) >> doublings) {
        AO_store(&site->quiet_before, AO_load(&site->quiet_now));
        AO_store(&site->joins_in_span, 0);
    }
    const AO_t joins = AO_load(&site->joins_in_span);
    AO_store(&site->quiet_now,
             quiet_kinds(child) & (joins ? AO_load(&site->quiet_now) : UINT64_MAX));
    AO_store(&site->joins_in_span, joins + 1);
}

static int64_t hop_level(const Site *site, size_t point)
{
    return AO_load(&site->loop_point) == point ? (int64_t)AO_load(&site->hop_level) : 0;
}

unsigned site_hops(const Site *site, size_t point)
{
    const int64_t level = hop_level(site, point);
    const int64_t hops = ((OCTAVE + level % OCTAVE) << level / OCTAVE) / OCTAVE - 1;
    const int64_t calls_left = (int64_t)AO_load(&site->calls_left);
    return (unsigned)(calls_left ? lesser(hops, (calls_left - 1) / 2) : hops);
}

/* Longer children spread the cost of a join, but meet more conflicts and overshoot the loop's end.
 * The level rises by the share of time that the one wastes and falls by that of the other, so it
 * settles where they balance, or where a join costs about one percent. */
static int64_t hop_change(const spmt_child *child, spmt_fate fate, int64_t cost)
{
    if (child->stop == SPMT_GO_ON)
        return child->has_hops ? 0 : 2 * OCTAVE;
    if (child_is_scouting(child) && child->stop == SPMT_STOP_ASKED)
        return -OCTAVE / 4;
    if (child_is_scouting(child)) /* It overshot, which costs little where the site pays. */
        return site_is_proven(child->site) ? -OCTAVE / 16 : -OCTAVE;
    if (fate != SPMT_COMMITTED)
        return -OCTAVE * 5 / 8;
    if (child->stop != SPMT_STOP_ASKED)
        return -OCTAVE / 8;
    const int64_t warm_up = (int64_t)buffer_count(child->buffer) * LINE_COST;
    const int64_t share = OCTAVE * (lesser(cost, STALL) + warm_up) / (child_time(child) + 1);
    return site_is_proven(child->site) ? lesser(share, OCTAVE / 8) - OCTAVE / 100
                                       : lesser(2 * share, 2 * OCTAVE);
}

static void adjust_hops(const spmt_child *child, int64_t change)
{
    const size_t point = spmt_stack_fork_point(child->task.stack);
    const int64_t level = hop_level(child->site, point) + change;
    const bool has_overshot =
        child_is_scouting(child) && child->stop != SPMT_STOP_ASKED && child->stop != SPMT_GO_ON;
    AO_store(&child->site->calls_left,
             has_overshot ? 1 + child->hops.planned - child->hops.to_make : 0);
    AO_store(&child->site->loop_point, point);
    AO_store(&child->site->hop_level, (AO_t)lesser(greater(level, 0), MOST_OCTAVES * OCTAVE));
}

/* Counts one more loss. The first is forgiven, and each after it doubles the time to wait. */
static int64_t back_off(volatile AO_t *losses, int64_t waste)
{
    const AO_t before = AO_load(losses);
    AO_store(losses, before + (before < MOST_DOUBLINGS));
    return waste * ((1 << before) - 1) / 2;
}

/* Credit absorbs the odd loss. Without it the site is closed for a while, so that a hopeless one
 * comes to cost a fraction of a percent. Long losses are counted apart: a site may have had many
 * short ones while the program warmed up. */
static void settle_site(const spmt_child *child, int64_t net, int64_t waste, int64_t now)
{
    Site *const site = child->site;
    const int64_t credit = lesser(credit_of(site) + net, MOST_CREDIT);
    const bool is_long = waste > 4 * TRIAL;
    AO_store(&site->credit, (AO_t)greater(credit, 0));
    if (credit < 0) {
        const int64_t pause = back_off(is_long ? &site->long_losses : &site->strikes, waste);
        AO_store(&site->retry_at, (AO_t)(now + pause));
        if (child_time(child) > 4 * TRIAL)
            AO_store(&site->is_on_trial, true);
    } else if (net > 0) {
        volatile AO_t *const losses = is_long ? &site->long_losses : &site->strikes;
        AO_store(losses, AO_load(losses) / 2);
        AO_store(&site->is_on_trial, false);
    }
}

static void learn_yield(Site *site, int64_t net, int64_t time)
{
    const bool is_full = (int64_t)AO_load(&site->spent) > YIELD_SPAN;
    AO_store(&site->earned, (AO_t)((int64_t)AO_load(&site->earned) / (1 + is_full) + net));
    AO_store(&site->spent, (AO_t)((int64_t)AO_load(&site->spent) / (1 + is_full) + time));
}

bool site_yields_little(const Site *site)
{
    const int64_t spent = (int64_t)AO_load(&site->spent);
    return spent > YIELD_SPAN / 8 && 100 * (int64_t)AO_load(&site->earned) < GOOD_YIELD * spent;
}

/* The same across all sites, since a large program may have thousands of hopeless ones. But a
 * phase that pays may soon come round again, so no wait is long beside the time since the last. */
static void lose_patience(spmt_parent *parent, int64_t waste, int64_t now)
{
    Account *const account = account_of(parent);
    const int64_t doubled = 2 * account->patience + MICROSECOND;
    account->waste += lesser(waste, TRIAL / 2); /* A long loss is for its site to answer for. */
    const int64_t longest =
        lesser(greater(MOST_PATIENCE, 24 * account->waste), (now - parent->gained_at) / 4);
    account->patience = lesser(doubled, longest);
}

/* A child is slower than its parent. One that soon came to a halt had barely warmed its caches. */
static int64_t gain_of(const spmt_child *child)
{
    const bool was_halted =
        child->stop >= SPMT_STOP_UNKNOWN_VALUE && child->stop <= SPMT_STOP_EXCEPTION;
    const int64_t working =
        child_time(child) - (int64_t)AO_load(&child->deferrals.step_count) * STEP_COST;
    return was_halted && working < TRIFLE ? 0 : greater(working, 0) * 5 / 8;
}

static void add_progress(Reading *progress, const spmt_child *child, spmt_fate fate)
{
    if (fate == SPMT_COMMITTED)
        progress->childrens +=
            child->context.progress + (uint64_t)(CHILD_FUEL - child->context.fuel);
    progress->lines += buffer_count(child->buffer);
}

/* It was too short to pay, but the next will make far more hops. So there can be few in a row. */
static bool is_promising(const spmt_child *child, spmt_fate fate, int64_t change)
{
    const size_t point = spmt_stack_fork_point(child->task.stack);
    return fate == SPMT_COMMITTED && change >= OCTAVE / 2 && child_time(child) < 5 * TRIFLE &&
           hop_level(child->site, point) < MOST_OCTAVES / 2 * OCTAVE &&
           hops_are_possible(child->task.runtime);
}

void ledger_settle(spmt_child *child, spmt_fate fate)
{
    spmt_parent *const parent = child->task.parent;
    Account *const account = account_of(parent);
    /* An orphan shares the loss of its ancestor, which is entered once. */
    if (child->is_settled || fate == SPMT_ORPHANED)
        return;
    child->is_settled = true;

    /* A child that is aborted has kept a core from other use. */
    const int64_t fixed_cost = child->cost + UNSEEN_COST;
    const int64_t cost =
        fixed_cost + (child->has_hops ? child->hops.returns_seen * RETURN_COST : 0);
    const int64_t time = child_time(child);
    const int64_t net = (fate == SPMT_COMMITTED ? gain_of(child) : -time / 4) - cost;
    const int64_t waste = cost + 7 * lesser(cost, STALL) + time;
    const int64_t now = clock_now();
    /* The parent of a scout that overshot has gone on to other code, with other writes. */
    if (child->bet.is_watching && !child_is_scouting(child))
        learn_quiet_kinds(child);
    const int64_t change = hop_change(child, fate, fixed_cost);
    const bool is_excused = net <= 0 && is_promising(child, fate, change);
    adjust_hops(child, change);
    add_progress(&account->progress, child, fate);
    if (net > TRIFLE)
        parent->gained_at = now;
    if (fate == SPMT_COMMITTED && parent->task.runtime->workers.count > 1)
        relay_learn(child);
    if (!runtime_uses(child->task.runtime, SPMT_BACK_OFF))
        return;
    if (is_excused) {
        account->tries -= account->tries > 1;
    } else {
        settle_site(child, net, waste, now);
        learn_yield(child->site, net, time + cost);
        if (net > 0)
            account->patience = greater(account->patience / 2 - 4 * net, 0);
        else
            lose_patience(parent, waste, now);
    }
    if (AO_load(&parent->ask_at) != NEVER)
        ledger_invite(parent, now);
}

void ledger_refuse(spmt_parent *parent, int64_t cost, int64_t now)
{
    if (runtime_uses(parent->task.runtime, SPMT_BACK_OFF))
        lose_patience(parent, 8 * cost, now);
}

static bool is_in_burst(const Account *account)
{
    return account->tries < BURST && account->patience > LONG_PATIENCE;
}

/* A try after a long wait finds the worker asleep and the caches cold, so even a good site loses.
 * Those that follow at once cost little, and tell the truth. */
void ledger_count_try(Account *account)
{
    if (!is_in_burst(account)) {
        account->tries = 0;
        account->waste = 0;
    }
    account->tries++;
}

/* A worker that is waiting for a later time needs no waking; it finds out when it comes to ask. */
void ledger_invite(spmt_parent *parent, int64_t now)
{
    const Account *const account = account_of(parent);
    const int64_t ask_at =
        greater(now + (is_in_burst(account) ? 0 : account->patience), account->governor.rest_until);
    AO_t before; /* A worker that asks just now will sleep until notified, so we must see that. */
    do
        before = AO_load(&parent->ask_at);
    while (!AO_compare_and_swap(&parent->ask_at, before, (AO_t)ask_at));
    if (ask_at < (int64_t)before)
        workers_notify(&parent->task.runtime->workers);
}
