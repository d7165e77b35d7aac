/* The default policy. Nothing is forked until a worker is idle and asks. Then the oldest frame that
 * promises a gain gets a child, so short calls cost nothing and recursion splits near its root.
 *
 * A loop of calls would give children as short as one call, so there they hop: see
 * techniques/hops.h. With several workers and longer calls they relay: see relay.h. */
#include "libspmt/life/fork.h"
#include "libspmt/policy/ledger.h"
#include "libspmt/policy/policies.h"
#include "libspmt/policy/relay.h"
#include "libspmt/simulation/clock.h"
#include "libspmt/state/child.h"
#include "libspmt/state/runtime.h"
#include "libspmt/techniques/hops.h"
#include "libspmt/techniques/quiet.h"

enum {
    MOST_FRAMES_WALKED = 2048,
    FEW_HOPS = 3,
    MOST_BUFFERED_BYTES = 28 << 20, /* In the children of one stack. */
};

static void attach(spmt_parent *parent)
{
    AO_store(&parent->ask_at, 0);
}

/* A parent that is seldom asked must not spend every turn on the same old frames, or it would never
 * find a younger one that pays. So it takes the oldest among those that have lost least. If that
 * one yields little, it takes a younger one that does better, or now and then one that might. A
 * host that polls unasked keeps its own accounts. */
static bool choose_point(const Task *task, void *frame, int64_t now, ForkPoint *chosen)
{
    const bool is_choosy = task == &task->parent->task && !task->is_unasked;
    const bool is_exploring = is_choosy && account_of(task->parent)->patience > LONG_PATIENCE;
    const bool is_curious = now / MICROSECOND % 4 == 0;
    const spmt_stack *child = spmt_stack_youngest(task->stack);
    ForkPoint point = {.frame = frame}, better = {0};
    AO_t fewest = SIZE_MAX;
    bool has_rival = false;
    for (unsigned n = 0; n < MOST_FRAMES_WALKED && fork_point_below(task, &point); n++) {
        Site *const site = site_at(task->runtime->sites, point.site);
        const AO_t losses = is_exploring ? AO_load(&site->strikes) / 2 : 0;
        if (!fork_point_is_free(task, &point, &child) ||
            !(task->is_unasked || site_is_open(site, now)) || losses > fewest)
            continue;
        fewest = losses;
        const bool is_poor = site_yields_little(site);
        *chosen = is_choosy && is_poor && better.frame ? better : point;
        if (is_choosy && has_rival)
            site_put_on_trial_if_new(site);
        has_rival |= !is_poor && site_is_proven(site);
        if (!is_poor && (site_is_proven(site) || (is_curious && AO_load(&site->strikes) < 2)))
            better = point;
    }
    return fewest != SIZE_MAX;
}

static spmt_child *prepare_oldest(Task *task, void *frame, int64_t now)
{
    ForkPoint point;
    const bool is_wanted =
        task->is_unasked ? workers_can_take_one(task->runtime) : workers_are_hungry(task->runtime);
    return is_wanted && choose_point(task, frame, now, &point) ? fork_prepare(task, &point) : NULL;
}

/* What stopped it may have passed: a class is loaded by now, or the data is ready. */
static bool deserves_retry(const spmt_child *child, int64_t now)
{
    const int64_t wait = greater(8 * child_time(child), 5 * TRIFLE);
    return (child->stop == SPMT_STOP_DOOMED || child->stop == SPMT_STOP_LINKAGE) &&
           now - child->stopped_at > wait << AO_load(&child->site->strikes);
}

/* A child may stop long before its join. One that came to nothing is learned from at once, but
 * stays attached, which keeps its frame from being chosen again. Returns the bytes buffered. */
static size_t review_children(spmt_parent *parent, int64_t now)
{
    const bool is_crowded =
        AO_load(&parent->children) > parent->task.runtime->config.max_children / 2;
    size_t lines = 0;
    for (spmt_stack *stack = spmt_stack_youngest(parent->task.stack), *elder; stack;
         stack = elder) {
        elder = spmt_stack_elder(stack);
        spmt_child *const child = spmt_stack_task(stack);
        if (AO_load_acquire(&child->state) != CHILD_STOPPED)
            continue;
        if (child_is_scouting(child)) {
            spmt_stack_abort(parent->task.stack, stack, SPMT_DISMISSED);
            continue;
        }
        lines += buffer_count(child->buffer);
        const bool is_doomed = child->stop == SPMT_STOP_DOOMED;
        if (!is_doomed && child_time(child) > TRIFLE)
            continue;
        ledger_settle(child, is_doomed ? SPMT_MISSPECULATED : SPMT_COMMITTED);
        if (is_crowded || deserves_retry(child, now))
            spmt_stack_abort(parent->task.stack, stack, SPMT_DISMISSED);
    }
    return lines * sizeof(spmt_line);
}

static bool is_resting(spmt_parent *parent, int64_t now)
{
    Account *const account = account_of(parent);
    account->progress.time = now;
    account->progress.own = parent->task.context->progress;
    return runtime_uses(parent->task.runtime, SPMT_BACK_OFF) &&
           !governor_allows_fork(&account->governor, account->progress);
}

static void poll_parent(spmt_parent *parent, void *frame, bool is_on_entry)
{
    (void)is_on_entry;
    AO_store(&parent->task.context->attention, 0);
    const int64_t began = clock_now();
    if (!is_simulated())
        AO_store(&parent->core, (AO_t)sched_getcpu() + 1);
    if (is_resting(parent, began)) {
        ledger_invite(parent, began);
        return;
    }
    ledger_count_try(account_of(parent));
    spmt_child *const child = review_children(parent, began) < MOST_BUFFERED_BYTES
                                  ? prepare_oldest(&parent->task, frame, began)
                                  : NULL;
    if (child) {
        quiet_watch(child, site_quiet_kinds(child->site));
        if (!relay_plan(child))
            hops_plan(child, site_hops(child->site, spmt_stack_fork_point(child->task.stack)));
        fork_start(child, site_priority(child->site));
    }

    const int64_t now = clock_now();
    count(&parent->counters, COUNTER(parent_ns), (uint64_t)(now - began));
    if (child)
        child->cost = now - began;
    else
        ledger_refuse(parent, now - began, now);
    ledger_invite(parent, now);
}

/* Looking takes a few percent of the child's time at most, and less at a site that pays. */
static bool is_doomed(spmt_child *child, int64_t now)
{
    if (now < child->next_check || !runtime_uses(child->task.runtime, SPMT_EARLY_CHECKS))
        return false;
    const bool is_stale = child_has_lost_its_bet(child) || buffer_is_stale(child->buffer);
    const int64_t after = clock_now();
    child->next_check =
        after + greater((after - now) * (site_is_proven(child->site) ? 256 : 32), TRIFLE);
    return is_stale;
}

static spmt_stop poll_child(spmt_child *child, void *frame, bool is_on_entry, bool is_periodic)
{
    relay_poll(child, frame, is_on_entry, is_periodic);
    if (!is_periodic)
        return SPMT_GO_ON;
    child->context.progress += CHILD_FUEL;
    const int64_t now = clock_now();
    if (is_doomed(child, now))
        return SPMT_STOP_DOOMED;
    if (site_is_on_trial(child->site) && now - child->started_at > TRIAL)
        return SPMT_STOP_TRIAL;
    if (child->bet.is_watching && !child->bet.kinds && now - child->started_at > 5 * TRIFLE &&
        buffer_count(child->buffer) > LINES_WORTH_A_BET && !AO_load(&child->site->span_doublings))
        quiet_raise_bet(child, UINT64_MAX);
    /* The calls of a loop that needs hops are too short to fork at. */
    spmt_child *const heir = child->has_hops && child->hops.planned > FEW_HOPS
                                 ? NULL
                                 : prepare_oldest(&child->task, frame, now);
    if (heir) {
        relay_plan(heir);
        fork_start(heir, site_priority(heir->site));
    }
    return SPMT_GO_ON;
}

/* A wrong guess loses all that the child has done; a stop loses nothing. */
static bool trusts(spmt_child *child, unsigned confidence, uint64_t *guess)
{
    (void)guess;
    return confidence >= (clock_now() - child->started_at < TRIFLE ? 1 : FULL_CONFIDENCE - 2);
}

const Policy auto_policy = {
    .attach = attach,
    .poll_parent = poll_parent,
    .poll_child = poll_child,
    .trusts = trusts,
    .learn = ledger_settle,
    .parent_bytes = sizeof(Account),
    .is_timed = true,
};
