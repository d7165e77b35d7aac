/* The controller, which is the default policy. docs/controller.md states its objective: the most
 * progress of the parent for each unit of wall time.
 *
 * Nothing is forked until a worker is idle and asks. Then the oldest frame that pays gets a child,
 * so short calls cost nothing and recursion splits near its root. A frame that is not known to pay
 * gets one only from the allowance. */
#include "libspmt/life/bans.h"
#include "libspmt/life/fork.h"
#include "libspmt/observation/observer.h"
#include "libspmt/policy/account.h"
#include "libspmt/policy/policies.h"
#include "libspmt/simulation/clock.h"
#include "libspmt/state/child.h"
#include "libspmt/techniques/hops.h"
#include "libspmt/techniques/quiet.h"
#include "libspmt/techniques/techniques.h"

/* Each call may add a step to its maker's record of deferred values. */
enum { MOST_HOPS = MOST_STEPS - MOST_SLOTS };

/* A fork point, if `point.frame` is set. */
typedef struct Candidate {
    ForkPoint point;
    unsigned distance; /* From the top. */
    Estimate estimate;
} Candidate;

typedef struct Choice {
    Candidate paying, untried;
} Choice;

/* A site has the benefit of the doubt until its children have run for a famine's length. */
static bool yields_little(const Estimate *estimate, const Parameters *parameters)
{
    return estimate->time > parameters->famine && estimate_yield(estimate) < parameters->good_yield;
}

/* Candidates come youngest first. An older frame promises longer children, so it wins unless it is
 * known to yield less, or has lost over a trifle more. A child must stop where its heir begins, so
 * it needs a clear gain, and tries no site but its own. */
static void consider(Choice *choice, const Candidate *older, const spmt_child *forker,
                     const Parameters *parameters)
{
    const Estimate *const estimate = &older->estimate;
    const bool is_poor = yields_little(estimate, parameters);
    if (estimate_pays(estimate)) {
        if (forker && (estimate->credit < parameters->trifle || is_poor))
            return;
        if (!choice->paying.point.frame || !is_poor ||
            yields_little(&choice->paying.estimate, parameters))
            choice->paying = *older;
    } else if (!forker || older->point.site == forker->site_key) {
        if (!choice->untried.point.frame ||
            estimate->lost <= choice->untried.estimate.lost + parameters->trifle)
            choice->untried = *older;
    }
}

static Choice survey(const Task *task, const spmt_child *forker, void *frame, int64_t now)
{
    const spmt_stack *child = spmt_stack_youngest(task->stack);
    Choice choice = {0};
    Candidate next = {.point.frame = frame};
    while (next.distance++ < MOST_FRAMES_WALKED && fork_point_below(task, &next.point)) {
        if (fork_point_is_free(task, &next.point, &child)) {
            next.estimate = estimate_of(site_at(task->runtime->sites, next.point.site));
            next.estimate.lost = estimate_debt(&next.estimate, now, &task->runtime->parameters);
            consider(&choice, &next, forker, &task->runtime->parameters);
        }
    }
    return choice;
}

/* Beside a site that yields well there is little to find: only an older frame gets a few tries. So
 * does any in a child, which could otherwise spend the allowance many times before it is billed. */
static bool is_worth_trying(const Choice *choice, bool is_in_child, const Parameters *parameters)
{
    const bool is_new =
        choice->untried.estimate.lost < (is_in_child ? parameters->trifle : parameters->trial);
    if (!choice->paying.point.frame || yields_little(&choice->paying.estimate, parameters))
        return is_new || !is_in_child;
    return is_new && choice->untried.distance > choice->paying.distance;
}

/* How many calls of its loop a child should leave to its forker, beyond the one in progress. */
static unsigned hops_for(const spmt_child *child, const Estimate *estimate)
{
    const spmt_runtime *const runtime = child->task.runtime;
    if (estimate->height != (int64_t)spmt_stack_fork_point(child->task.stack) ||
        estimate->loop_doubts > 1)
        return 0;
    const int64_t span = estimate_span(estimate, runtime->workers.count, &runtime->parameters);
    const int64_t hops =
        lesser(grain_chunk(estimate->calls, span, &runtime->parameters) - 1, MOST_HOPS);
    return (unsigned)(estimate->calls_left ? lesser(hops, (estimate->calls_left - 1) / 2) : hops);
}

/* With workers to spare, a child of a site that pays watches for its loop's next call. */
static void watch_for_loop(spmt_child *child, const Estimate *estimate)
{
    const spmt_runtime *const runtime = child->task.runtime;
    if (runtime->workers.count > 1 && estimate->credit > runtime->parameters.trifle &&
        child->plan.limit == NEVER)
        AO_store(&child->context.attention, SPMT_ATTEND_ON_ENTRY);
}

static void launch(spmt_child *child, spmt_child *forker, const Estimate *estimate,
                   const void *aside)
{
    child->plan.turn = forker ? forker->plan.turn + 1 : AO_load(&child->task.parent->ended);
    watch_for_loop(child, estimate);
    quiet_watch(child, quiet_usual_kinds(child->site));
    /* A scout that finds no loop would block its frame, since only a parent can dismiss it. */
    const bool is_next_chunk =
        forker && child->site == forker->site && child->fork_start == forker->fork_start;
    const bool may_hop = !forker || is_next_chunk || estimate->loop_doubts < 0;
    hops_plan(child, (may_hop ? hops_for(child, estimate) : 0) + (aside != NULL));
    if (aside && child_hops(child))
        hops_begin_aside(child, aside);
    if (is_next_chunk)
        forker->plan.calls = child_hops(child) + !aside;
    fork_start(child, 0);
}

/* NULL, with the reason in `*refusal`, if it forks nothing. `forker` is NULL for a parent. A try
 * that takes the worker from a proven site is cut short. */
static spmt_child *fork_best(Task *task, spmt_child *forker, void *frame, int64_t now,
                             Refusal *refusal)
{
    *refusal = REFUSAL_NO_WORKER;
    if (!(task->is_unasked ? workers_can_take_one : workers_are_hungry)(task->runtime))
        return NULL;
    const Parameters *const parameters = &task->runtime->parameters;
    const Choice choice = survey(task, forker, frame, now);
    /* Tries in quick succession are at ever younger frames, and must not empty the allowance. */
    const bool is_hasty = !forker && now - account_of(task->parent)->offers_at < parameters->trial;
    const int64_t reserve = is_hasty ? parameters->trial : choice.untried.estimate.lost;
    const bool explores = choice.untried.point.frame &&
                          is_worth_trying(&choice, forker, parameters) &&
                          account_can_explore(task->parent, reserve, now);
    const Candidate *const best = explores ? &choice.untried : &choice.paying;
    *refusal = !choice.untried.point.frame    ? REFUSAL_NO_POINT
               : choice.untried.estimate.lost ? REFUSAL_NO_GAIN
                                              : REFUSAL_BUDGET;
    if (!best->point.frame)
        return NULL;
    *refusal = REFUSAL_LIMIT;
    spmt_child *const child = fork_prepare(task, &best->point);
    if (!child)
        return NULL;
    const bool has_rival = explores && choice.paying.estimate.credit >= parameters->most_credit;
    child->plan.limit = has_rival ? parameters->trial : estimate_limit(&best->estimate, parameters);
    launch(child, forker, &best->estimate, NULL);
    if (!forker && !explores)
        account_of(task->parent)->useful_at = now;
    return child;
}

/* What stopped it may have passed: a class is loaded by now, or the data is ready. */
static bool deserves_retry(const spmt_child *child, int64_t now)
{
    const Parameters *const parameters = &child->task.runtime->parameters;
    const int64_t lost = child_time(child) + parameters->trifle + estimate_of(child->site).lost;
    return (child->stop == SPMT_STOP_DOOMED || child->stop == SPMT_STOP_LINKAGE) &&
           now - child->stopped_at > whole_of(parameters->worker_price, lost);
}

/* A child may stop long before its join. One that came to nothing is learned from at once, but
 * stays attached, which keeps its frame from being chosen again. Returns the bytes buffered. */
static int64_t review_children(spmt_parent *parent, int64_t now)
{
    const spmt_runtime *const runtime = parent->task.runtime;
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
        if ((!is_doomed && child_time(child) > runtime->parameters.trifle) ||
            spmt_stack_youngest(stack))
            continue;
        account_settle(child, is_doomed ? SPMT_MISSPECULATED : SPMT_COMMITTED);
        if (deserves_retry(child, now))
            spmt_stack_abort(parent->task.stack, stack, SPMT_DISMISSED);
    }
    return (int64_t)(lines * sizeof(spmt_line));
}

static void poll_parent(spmt_parent *parent, void *frame, bool is_on_entry)
{
    (void)is_on_entry;
    AO_store(&parent->task.context->attention, 0);
    const int64_t began = clock_now();
    if (!is_simulated())
        AO_store(&parent->core, (AO_t)sched_getcpu() + 1);
    Refusal refusal = REFUSAL_LIMIT;
    spmt_child *child = NULL;
    if (review_children(parent, began) < parent->task.runtime->parameters.buffered_mib << 20)
        child = fork_best(&parent->task, NULL, frame, began, &refusal);
    const int64_t now = clock_now();
    count(&parent->counters, COUNTER(parent_ns), (uint64_t)(now - began));
    account_note_poll(parent, child != NULL, now);
    if (child) {
        child->cost = now - began;
        child->plan.forked_at = now;
        child->plan.parent_progress = parent->task.context->progress;
        account_invite(parent, now);
    } else {
        observe_refusal(&parent->task, refusal);
        account_refuse(parent, now - began, now);
    }
}

/* The parent may have just raised the flag, to stop the child. */
static void stop_attending(spmt_child *child)
{
    if (AO_load(&child->context.attention) == SPMT_ATTEND_ON_ENTRY)
        AO_compare_and_swap(&child->context.attention, SPMT_ATTEND_ON_ENTRY, 0);
}

/* The further a child runs ahead, the more writes it may miss. So beyond one chunk for each worker,
 * it waits while its parent is further behind than about one conflict. False if that lasts. */
static bool waits_for_turn(const spmt_child *child, const Estimate *estimate)
{
    const spmt_runtime *const runtime = child->task.runtime;
    const int64_t lead = greater(runtime->workers.count, estimate_streak(estimate));
    const int64_t until = clock_now() + runtime->parameters.longest_pause;
    for (unsigned turns = 0;
         (int64_t)(child->plan.turn - AO_load(&child->task.parent->ended)) >= lead;) {
        if (AO_load(&child->request) != REQUEST_NONE || child_is_void(child) || clock_now() > until)
            return false;
        wait_briefly(&turns);
    }
    return true;
}

/* A child that begins its chunk of a loop forks the next chunk's, which does the same. That heir is
 * queued even if no worker is idle: ours will be, when this chunk is done. A child that is held up
 * in another call of the loop forks there. One past a stop does only that, and takes the loop on
 * trust, since its own call may stop it again. The chain outlives conflicts, so it ends with its
 * site's credit. */
static void relay(spmt_child *child, ForkPoint point)
{
    const spmt_runtime *const runtime = child->task.runtime;
    const Estimate estimate = estimate_of(child->site);
    const void *const aside = point.site == child->site_key ? NULL : point.site;
    if (child->plan.sponsor ? !aside
                            : !estimate_pays(&estimate) || (aside && estimate.loop_doubts >= 0))
        return;
    point.site = child->site_key;
    const int64_t began = clock_now();
    const bool is_its_turn = waits_for_turn(child, &estimate);
    child->started_at += clock_now() - began; /* Waiting is no work. */
    stop_attending(child);
    spmt_child *const heir =
        is_its_turn && !runtime_is_crowded(runtime) ? fork_prepare(&child->task, &point) : NULL;
    if (heir) {
        heir->plan.limit = estimate_limit(&estimate, &runtime->parameters);
        launch(heir, child, &estimate, aside);
    }
}

static bool is_doomed(spmt_child *child, int64_t now)
{
    if (now < child->plan.next_check || !runtime_uses(child->task.runtime, SPMT_EARLY_CHECKS))
        return false;
    const Parameters *const parameters = &child->task.runtime->parameters;
    const bool is_stale = techniques_foresee_failure(child) || buffer_is_stale(child->buffer);
    const int64_t after = clock_now();
    child->plan.next_check =
        after + greater(whole_of(parameters->checking, after - now), parameters->trifle);
    return is_stale;
}

static spmt_stop poll_child(spmt_child *child, void *frame, bool is_on_entry, bool is_periodic)
{
    ForkPoint point = {.frame = frame};
    if (AO_load(&child->context.attention) == SPMT_ATTEND_ON_ENTRY &&
        (is_periodic ? child_frame_point(child, &point)
                     : is_on_entry && child_loop_point(child, &child->task, &point)))
        relay(child, point);
    if (!is_periodic)
        return SPMT_GO_ON;
    stop_attending(child);
    const int64_t now = clock_now();
    if (is_doomed(child, now))
        return SPMT_STOP_DOOMED;
    const spmt_runtime *const runtime = child->task.runtime;
    if (now - child->started_at > child->plan.limit ||
        (AO_load(&runtime->chores.is_running) && runtime_is_crowded(runtime)))
        return SPMT_STOP_TRIAL; /* Else the chore might take its parent's core. */
    quiet_reconsider(child, now);
    Refusal refusal; /* One that may be cut short would leave a gap before its heir. */
    if (child->plan.limit == NEVER)
        fork_best(&child->task, child, frame, now, &refusal);
    return SPMT_GO_ON;
}

/* Its own worker will be free for the heir at once. A loss is entered only at its join, so a line
 * of such children ends when it has risked their credit. Each holds a frame meanwhile, so a trial
 * covers only `penalty` of them. */
static void fork_past_stop(spmt_child *child, const ForkPoint *point)
{
    spmt_runtime *const runtime = child->task.runtime;
    const Parameters *const parameters = &runtime->parameters;
    Site *const sponsor = child->plan.sponsor ? child->plan.sponsor : child->site;
    const Estimate estimate = estimate_of(site_past_stops(runtime->sites, sponsor));
    const int64_t now = clock_now();
    const int64_t risked = child->plan.sponsor ? child->plan.risked + now - child->started_at +
                                                     parameters->trial / parameters->penalty
                                               : 0;
    const bool is_welcome =
        risked < estimate_cover(&estimate, parameters) &&
        (estimate_pays(&estimate) ||
         account_can_explore(child->task.parent, estimate_debt(&estimate, now, parameters), now));
    spmt_child *const heir = is_welcome ? fork_prepare(&child->task, point) : NULL;
    if (heir) {
        heir->plan.limit = estimate_limit(&estimate, parameters);
        heir->plan.sponsor = sponsor;
        heir->plan.risked = risked;
        heir->plan.turn = child->plan.turn + 1;
        watch_for_loop(heir, &estimate);
        fork_start(heir, 0);
    }
}

/* A wrong guess loses all that the child has done; a stop loses nothing. */
static bool trusts(spmt_child *child, unsigned confidence, uint64_t *guess)
{
    (void)guess;
    const Parameters *const parameters = &child->task.runtime->parameters;
    const bool has_little = clock_now() - child->started_at < parameters->trifle;
    return has_little ? confidence > 0 : confidence >= REGAINED_CONFIDENCE;
}

const Policy auto_policy = {
    .attach = account_open,
    .poll_parent = poll_parent,
    .poll_child = poll_child,
    .fork_past_stop = fork_past_stop,
    .trusts = trusts,
    .learn = account_settle,
    .parent_bytes = sizeof(Account),
    .is_timed = true,
};
