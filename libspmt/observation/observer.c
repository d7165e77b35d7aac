/* Hears what parents, children and workers do, and enters it in the observer's books. */
#include "libspmt/observation/observer.h"

#include <spmt/child.h>
#include <string.h>

#include "libspmt/observation/json.h"
#include "libspmt/platform/pages.h"
#include "libspmt/simulation/clock.h"
#include "libspmt/state/child.h"
#include "libspmt/state/runtime.h"

int64_t observation_now(const spmt_runtime *runtime)
{
    return runtime->simulation ? runtime->simulation->now : clock_now();
}

Observer *observer_create(const spmt_runtime *runtime)
{
    Observer *const observer = pages_reserve(sizeof *observer);
    if (!observer)
        return NULL;
    /* It is held only briefly, and a parent that slept for it would lose more than a fork costs. */
    observer->lock = (pthread_mutex_t)PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP;
    observer->losses.period_began_at = observer->idleness.since = runtime->began_at;
    observer->has_timeline = runtime->config.detail == SPMT_TIMELINE;
    observer->last_refusal = REFUSAL_NO_WORKER;
    observer->idleness.cause = IDLE_BLOCKED;
    return observer;
}

void observer_destroy(Observer *observer)
{
    if (observer)
        pthread_mutex_destroy(&observer->lock);
    pages_release(observer, sizeof *observer);
}

static size_t place_of(const spmt_runtime *runtime, const Site *site)
{
    return (size_t)(site - runtime->sites->table);
}

/* The host is called outside the lock, since it may take locks of its own. */
static SiteRecord *record_at(const spmt_runtime *runtime, const ForkPoint *point,
                             const SiteRecord *origin)
{
    const spmt_host *const host = &runtime->config.host;
    Observer *const observer = runtime->observer;
    const Site *const site = site_at(runtime->sites, point->site);
    SiteRecord *record = records_find(&observer->records, place_of(runtime, site), origin);
    if (record)
        return record;

    char name[NAME_BYTES];
    snprintf(name, sizeof name, "%p", point->site);
    if (host->name_site)
        host->name_site(point->frame, point->callee, name, sizeof name, host->context);
    name[NAME_BYTES - 1] = '\0';
    pthread_mutex_lock(&observer->lock);
    record = records_add(&observer->records, place_of(runtime, site), site, origin, name);
    pthread_mutex_unlock(&observer->lock);
    return record;
}

/* The program's call that led to a point in a library, or NULL. A child may not have that frame,
 * but then it is most likely still inside the call that led to its own fork. */
static const SiteRecord *origin_of(const Task *task, const spmt_child *forker, ForkPoint point)
{
    const spmt_host *const host = &task->runtime->config.host;
    if (!host->is_library || !host->is_library(point.frame, host->context))
        return NULL;
    while (fork_point_below(task, &point)) {
        if (!host->is_library(point.frame, host->context))
            return record_at(task->runtime, &point, NULL);
    }
    return forker ? forker->trail.record->origin : NULL;
}

/* Under the lock. */
static void review_idle_cause(const spmt_runtime *runtime)
{
    Observer *const observer = runtime->observer;
    const AO_t parents = AO_load(&runtime->running_parents);
    const IdleCause cause = parents == 0 ? IDLE_BLOCKED
                            : parents >= runtime->config.cores + runtime->recorded_workers
                                ? IDLE_CROWDED
                                : observer->last_refusal;
    if (cause != observer->idleness.cause)
        idleness_set_cause(&observer->idleness, cause, observation_now(runtime));
}

/* The parent's clock, less its time in polls and joins, and its progress. On its own thread. */
static Pace reading_of(const spmt_parent *parent, int64_t now)
{
    return (Pace){now - (int64_t)AO_load(&parent->counters.values[COUNTER(parent_ns)]),
                  (int64_t)parent->task.context->progress};
}

/* Under the lock. */
static void note_reading(spmt_parent *parent, Pace reading)
{
    parent->lateness.last = reading;
    if (!parent->lateness.first.ns || !AO_load(&parent->task.runtime->chores.has_run))
        parent->lateness.first = reading;
}

void observe_fork(spmt_child *child, const spmt_child *forker, const ForkPoint *point)
{
    const spmt_runtime *const runtime = child->task.runtime;
    const spmt_parent *const parent = child->task.parent;
    const SiteRecord *const origin =
        origin_of(forker ? &forker->task : &parent->task, forker, *point);
    child->trail = (Trail){
        .record = record_at(runtime, point, origin),
        .forked_at = observation_now(runtime),
        .forker = forker ? forker->trail.worker : parent->lane,
    };
    if (!forker)
        child->trail.parent_at_fork = reading_of(parent, child->trail.forked_at);
    pthread_mutex_lock(&runtime->observer->lock);
    if (!forker)
        note_reading(child->task.parent, child->trail.parent_at_fork);
    runtime->observer->last_refusal = REFUSAL_NO_WORKER;
    review_idle_cause(runtime);
    pthread_mutex_unlock(&runtime->observer->lock);
}

void observer_note_refusal(const Task *task, Refusal why)
{
    Observer *const observer = task->runtime->observer;
    pthread_mutex_lock(&observer->lock);
    if (task == &task->parent->task)
        note_reading(task->parent, reading_of(task->parent, observation_now(task->runtime)));
    observer->refusals[why]++;
    observer->last_refusal = why;
    review_idle_cause(task->runtime);
    pthread_mutex_unlock(&observer->lock);
}

void observer_note_worker(const spmt_runtime *runtime, Lane worker, bool is_busy)
{
    pthread_mutex_lock(&runtime->observer->lock);
    idleness_set_busy(&runtime->observer->idleness, worker, is_busy, observation_now(runtime));
    pthread_mutex_unlock(&runtime->observer->lock);
}

bool spmt_child_is_observed(const spmt_child *child)
{
    return child->task.runtime->observer != NULL;
}

void spmt_child_name_stop(spmt_child *child, const char *name)
{
    const size_t length = strnlen(name, NAME_BYTES - 1);
    memcpy(child->trail.stop_name, name, length);
    child->trail.stop_name[length] = '\0';
}

/* Leaves `name` alone unless a stale read is what ended the child. */
static void name_culprit(const spmt_child *child, spmt_fate fate, char *name)
{
    const spmt_host *const host = &child->task.runtime->config.host;
    const bool has_conflict = fate == SPMT_MISSPECULATED
                                  ? !child->trail.has_mispredicted
                                  : fate != SPMT_COMMITTED && child->stop == SPMT_STOP_DOOMED;
    const void *const address =
        has_conflict ? buffer_first_conflict(child->buffer, fate != SPMT_MISSPECULATED) : NULL;
    if (!address)
        return;
    snprintf(name, NAME_BYTES, "%p", address);
    if (host->name_address)
        host->name_address(address, name, NAME_BYTES - 1, host->context);
}

/* A child that stops for want of a value has most likely just put off the load of it. Only a
 * committed child's addresses are sure to be good. */
static void name_stop(const spmt_child *child, spmt_fate fate, char *name)
{
    const spmt_host *const host = &child->task.runtime->config.host;
    const Step *const steps = child->deferrals.steps;
    size_t count = child->stop == SPMT_STOP_UNKNOWN_VALUE && fate == SPMT_COMMITTED
                       ? AO_load(&child->deferrals.step_count)
                       : 0;
    while (count && steps[count - 1].kind != STEP_FETCH && steps[count - 1].kind != STEP_RELOAD)
        count--;
    char variable[NAME_BYTES] = "";
    if (count && host->name_address && *child->trail.stop_name)
        host->name_address((const void *)steps[count - 1].x, variable, NAME_BYTES - 1,
                           host->context);
    snprintf(name, 2 * NAME_BYTES, "%s%s%.240s", child->trail.stop_name, *variable ? ", from " : "",
             variable);
}

/* Recent calls count for more, so a site's pace follows the program. */
static void learn_pace(Pace *pace, Pace latest)
{
    *pace = (Pace){pace->ns / 2 + latest.ns, pace->progress / 2 + latest.progress};
}

/* A child runs more slowly than its parent, so its time is no measure of what it saved. Its
 * progress is, at the pace that the parent kept meanwhile. Where the host counts none, half is
 * assumed. */
static int64_t time_saved(Observer *observer, const spmt_child *child, int64_t now)
{
    enum { LEAST_PROGRESS = 8 }; /* Less is too coarse to time. */
    SiteRecord *const record = child->trail.record;
    const Pace before = child->trail.parent_at_fork, after = reading_of(child->task.parent, now);
    const Pace latest = {after.ns - before.ns, after.progress - before.progress};
    if (child->depth == 1 && latest.progress >= LEAST_PROGRESS && latest.ns > 0) {
        learn_pace(&record->pace, latest);
        learn_pace(&observer->pace, latest);
    }
    const Pace pace = record->pace.progress ? record->pace : observer->pace;
    if (!pace.progress)
        return child_time(child) / 2;
    const __int128_t saved = (__int128_t)child_progress(child) * pace.ns / pace.progress;
    return saved < child_time(child) ? (int64_t)saved : child_time(child);
}

/* Under the lock. */
static void enter_child(const spmt_parent *parent, Lane forker, SiteRecord *record,
                        spmt_child_record child)
{
    const spmt_runtime *const runtime = parent->task.runtime;
    Observer *const observer = runtime->observer;
    if (!was_halted_by(child.stop))
        child.stop_name = NULL;
    else if (!child.stop_name || !*child.stop_name)
        child.stop_name = stop_names[child.stop];
    record_enter(record, &child);
    losses_enter(&observer->losses, record->origin->name, &child);
    if (losses_period_is_over(&observer->losses, child.ended_at))
        losses_end_period(
            &observer->losses,
            idleness_beside_parents(&observer->idleness, observed_workers(runtime), child.ended_at),
            child.ended_at);
    if (observer->has_timeline)
        timeline_add(&observer->timeline, &(Span){
                                              .record = record,
                                              .forked_at = child.forked_at,
                                              .started_at = child.started_at,
                                              .stopped_at = child.stopped_at,
                                              .joined_at = child.joined_at,
                                              .ended_at = child.ended_at,
                                              .parent = parent->lane,
                                              .forker = forker,
                                              .worker = child.worker,
                                              .fate = child.fate,
                                              .stop = child.stop,
                                          });
}

void observe_end(const spmt_child *child, spmt_fate fate)
{
    Observer *const observer = child->task.runtime->observer;
    const Trail *const trail = &child->trail;
    char culprit[NAME_BYTES] = "", stop_name[2 * NAME_BYTES];
    name_stop(child, fate, stop_name);
    spmt_child_record ended = {
        .worker = trail->worker,
        .forked_at = trail->forked_at,
        .started_at = child->started_at,
        .stopped_at = child->stopped_at,
        .joined_at = trail->joined_at,
        .ended_at = observation_now(child->task.runtime),
        .parent_ns = child->cost,
        .fate = fate,
        .stop = child->stop,
        .has_mispredicted = trail->has_mispredicted,
        .stop_name = stop_name,
    };
    name_culprit(child, fate, culprit);
    ended.conflict_name = *culprit ? culprit : NULL;

    pthread_mutex_lock(&observer->lock);
    if (fate == SPMT_COMMITTED) {
        ended.saved_ns = time_saved(observer, child, ended.ended_at);
        child->task.parent->lateness.committed += (int64_t)child_progress(child);
    }
    count(&child->task.parent->counters, COUNTER(saved_ns), (uint64_t)ended.saved_ns);
    count(&trail->record->counters, COUNTER(nested_forks), child->depth > 1);
    trail->record->guesses += trail->guesses;
    trail->record->right_guesses += trail->right_guesses;
    enter_child(child->task.parent, trail->forker, trail->record, ended);
    pthread_mutex_unlock(&observer->lock);
}

void spmt_record_workers(spmt_runtime *runtime, unsigned count)
{
    runtime->recorded_workers = count < SPMT_MOST_WORKERS ? count : SPMT_MOST_WORKERS;
}

static bool is_good_record(const spmt_runtime *runtime, const spmt_child_record *child)
{
    const bool has_run = child->started_at || child->stopped_at;
    return child->worker < runtime->recorded_workers && child->fate < SPMT_FATE_COUNT &&
           child->stop < SPMT_STOP_COUNT && child->parent_ns >= 0 &&
           child->forked_at >= runtime->began_at && child->ended_at >= child->forked_at &&
           (!has_run ||
            (child->started_at >= child->forked_at && child->stopped_at >= child->started_at)) &&
           (!child->joined_at ||
            (child->joined_at >= child->forked_at && child->ended_at >= child->joined_at));
}

spmt_status spmt_record_child(spmt_parent *parent, const spmt_child_record *child)
{
    const spmt_runtime *const runtime = parent->task.runtime;
    Observer *const observer = runtime->observer;
    if (!is_good_record(runtime, child))
        return SPMT_BAD_CONFIG;
    spmt_child_record ended = *child;
    ended.saved_ns = child->fate == SPMT_COMMITTED ? greater(child->saved_ns, 0) : 0;
    count_recorded_child(&parent->counters, &ended);
    if (!observer)
        return SPMT_OK;

    char address[32];
    snprintf(address, sizeof address, "%p", child->site);
    const Site *const site = site_at(runtime->sites, child->site);
    pthread_mutex_lock(&observer->lock);
    SiteRecord *const record = records_add(&observer->records, place_of(runtime, site), site, NULL,
                                           child->site_name ? child->site_name : address);
    idleness_deduct(&observer->idleness, child->worker, child->stopped_at - child->started_at,
                    observation_now(runtime));
    observer->last_refusal = REFUSAL_NO_WORKER;
    review_idle_cause(runtime);
    enter_child(parent, parent->lane, record, ended);
    pthread_mutex_unlock(&observer->lock);
    return SPMT_OK;
}

void spmt_record_refusal(spmt_parent *parent, spmt_refusal why)
{
    if ((unsigned)why < REFUSAL_COUNT)
        observe_refusal(&parent->task, (Refusal)why);
}

/* A chore may make the parent faster, as compiling does. It would have come about as soon without
 * children, so all that they did is worth no more than at the parent's pace since then. */
static int64_t lead_of(const spmt_parent *parent)
{
    const volatile AO_t *const values = parent->counters.values;
    const Lateness *const late = &parent->lateness;
    const int64_t saved = (int64_t)AO_load(&values[COUNTER(saved_ns)]);
    const int64_t progress = late->last.progress - late->first.progress;
    const __int128_t most =
        progress > 0 ? (__int128_t)late->committed * (late->last.ns - late->first.ns) / progress
                     : saved;
    return parent->first_lead + (most < saved ? (int64_t)most : saved) -
           (int64_t)AO_load(&values[COUNTER(parent_ns)]);
}

int64_t observation_lead(const spmt_runtime *runtime)
{
    const Observer *const observer = runtime->observer;
    int64_t lead = runtime->parents && !observer->lead ? INT64_MIN : observer->lead;
    for (const spmt_parent *parent = runtime->parents; parent; parent = parent->next)
        lead = greater(lead, lead_of(parent));
    return lead;
}

void observe_attachment(spmt_parent *parent, bool is_attached)
{
    const spmt_runtime *const runtime = parent->task.runtime;
    Observer *const observer = runtime->observer;
    if (!observer)
        return;
    pthread_mutex_lock(&observer->lock);
    const int64_t now = observation_now(runtime);
    if (is_attached) {
        parent->first_lead = observation_lead(runtime);
        if (!runtime->parents)
            observer->attached_at = now;
    } else {
        observer->sequential_end = greater(observer->sequential_end, now + lead_of(parent));
        observer->lead = observer->sequential_end - now;
        if (!runtime->parents)
            observer->attached_ns += now - observer->attached_at;
    }
    pthread_mutex_unlock(&observer->lock);
}

static Span running_span(const spmt_parent *parent)
{
    return (Span){.started_at = parent->running_since,
                  .stopped_at = observation_now(parent->task.runtime),
                  .parent = parent->lane};
}

void observe_running(spmt_parent *parent, bool is_running)
{
    Observer *const observer = parent->task.runtime->observer;
    const Span span = running_span(parent);
    pthread_mutex_lock(&observer->lock);
    if (parent->running_since && observer->has_timeline)
        timeline_add(&observer->timeline, &span);
    parent->running_since = is_running ? span.stopped_at : 0;
    review_idle_cause(parent->task.runtime);
    pthread_mutex_unlock(&observer->lock);
}

void observation_pause(spmt_runtime *runtime)
{
    if (runtime)
        pthread_mutex_lock(&runtime->parents_lock);
    if (runtime && runtime->observer)
        pthread_mutex_lock(&runtime->observer->lock);
}

void observation_resume(spmt_runtime *runtime)
{
    if (runtime && runtime->observer)
        pthread_mutex_unlock(&runtime->observer->lock);
    if (runtime)
        pthread_mutex_unlock(&runtime->parents_lock);
}

void observation_visit_spans(const spmt_runtime *runtime, void (*visit)(const Span *, void *),
                             void *context)
{
    const Observer *const observer = runtime ? runtime->observer : NULL;
    if (!observer || !observer->has_timeline)
        return;
    for (const spmt_parent *parent = runtime->parents; parent; parent = parent->next) {
        const Span span = running_span(parent);
        if (parent->running_since)
            visit(&span, context);
    }
    for (size_t i = 0; i < observer->timeline.count; i++)
        visit(&observer->timeline.spans[i], context);
}
