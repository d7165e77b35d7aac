/* The auto policy's accounts. */
#include "libspmt/policy/ledger.h"

#include "libspmt/child.h"
#include "libspmt/platform/clock.h"
#include "libspmt/runtime.h"

/* What a fork costs that no stopwatch sees: cache lines that change cores, mostly. */
#define UNSEEN_COST (1 * MICROSECOND)
#define MOST_CREDIT (2 * MILLISECOND)
#define MOST_PATIENCE (2 * MILLISECOND)

enum {
    MOST_DOUBLINGS = 7,
    MOST_HOPS = 63,
    LEVELS_PER_HOP = 4, /* So many commits earn a hop; one abort takes half of them away. */
    AMORTISED = 40,     /* A child should run this many times as long as it costs the parent. */
};

static int64_t credit_of(const Site *site)
{
    return (int64_t)AO_load(&site->credit);
}

bool site_is_proven(const Site *site)
{
    return credit_of(site) > MOST_CREDIT / 2;
}

unsigned site_priority(const Site *site)
{
    return 64 - (unsigned)__builtin_clzll((uint64_t)credit_of(site) | 1);
}

unsigned site_hops(const Site *site, size_t point)
{
    return AO_load(&site->loop_point) == point
               ? (unsigned)AO_load(&site->hop_level) / LEVELS_PER_HOP
               : 0;
}

/* Hops lengthen a loop's children until their cost hardly counts, unless that brings conflicts or
 * overshoots the loop's end. */
static void adjust_hops(const spmt_child *child, spmt_fate fate, int64_t cost)
{
    Site *const site = child->site;
    const size_t point = spmt_stack_fork_point(child->task.stack);
    AO_t level = AO_load(&site->loop_point) == point ? AO_load(&site->hop_level) : 0;
    if (fate != SPMT_COMMITTED)
        level /= 2;
    else if (child->stop != SPMT_STOP_ASKED || child_time(child) > 2 * AMORTISED * cost)
        level = level * 7 / 8;
    else if (child_time(child) < AMORTISED * cost && level < MOST_HOPS * LEVELS_PER_HOP)
        level++;
    AO_store(&site->loop_point, point);
    AO_store(&site->hop_level, level);
}

/* Credit absorbs the odd loss. Without it, the site is closed for a time that starts near what the
 * loss was and doubles, so that a hopeless site comes to cost a fraction of a percent. */
static void settle_site(Site *site, int64_t net, int64_t waste, int64_t now)
{
    const int64_t credit = lesser(credit_of(site) + net, MOST_CREDIT);
    const AO_t strikes = AO_load(&site->strikes);
    AO_store(&site->credit, (AO_t)greater(credit, 0));
    if (credit < 0) {
        AO_store(&site->strikes, strikes + (strikes < MOST_DOUBLINGS));
        AO_store(&site->retry_at, (AO_t)(now + waste * ((1 << strikes) - 1) / 2));
    } else if (net > 0) {
        AO_store(&site->strikes, strikes / 2);
    }
}

/* The same across all sites, since a large program may have thousands of hopeless ones. */
static void lose_patience(spmt_parent *parent, int64_t waste)
{
    const int64_t doubled = 2 * parent->patience + MICROSECOND;
    parent->patience = lesser(doubled, greater(MOST_PATIENCE, 16 * waste));
}

void ledger_settle(spmt_child *child, spmt_fate fate)
{
    spmt_parent *const parent = child->task.parent;
    if (child->is_settled || (fate == SPMT_ORPHANED && child->stop == SPMT_STOP_HOP))
        return;
    child->is_settled = true;
    if (fate == SPMT_COMMITTED && child->stop == SPMT_STOP_HOP) {
        parent->hop_cost += child->cost;
        return;
    }

    /* A child is slower than its parent, and one that is aborted has kept a core from other use. */
    const int64_t cost = child->cost + parent->hop_cost + UNSEEN_COST;
    const int64_t time = child_time(child);
    const int64_t net = (fate == SPMT_COMMITTED ? time * 5 / 8 : -time / 4) - cost;
    const int64_t waste = 8 * cost + time;
    const int64_t now = clock_now();
    parent->hop_cost = 0;
    adjust_hops(child, fate, cost);
    settle_site(child->site, net, waste, now);
    if (net > 0)
        parent->patience = greater(parent->patience / 2 - 4 * net, 0);
    else
        lose_patience(parent, waste);
    if (AO_load(&parent->ask_at) != NEVER)
        ledger_invite(parent, now);
}

void ledger_refuse(spmt_parent *parent, int64_t cost)
{
    lose_patience(parent, 8 * cost);
}

/* A worker that is waiting for a later time needs no waking; it finds out when it comes to ask. */
void ledger_invite(spmt_parent *parent, int64_t now)
{
    const int64_t before = (int64_t)AO_load(&parent->ask_at);
    const int64_t ask_at = now + parent->patience;
    AO_store(&parent->ask_at, (AO_t)ask_at);
    if (ask_at < before)
        workers_notify(&parent->task.runtime->workers);
}
