/* A call that has stopped a child is probed: the next child goes in. If that soon stops too, the
 * call is left to the parent for twice as many times between probes. If it comes out, all is
 * forgotten. Any threads may share a note: a race costs only accuracy. */
#include "libspmt/techniques/stops.h"

#include "libspmt/platform/time.h"
#include "libspmt/simulation/clock.h"
#include "libspmt/state/child.h"
#include "libspmt/state/geometry.h"
#include "libspmt/state/point.h"
#include "libspmt/state/runtime.h"

/* The most times that a call is left between probes. */
enum { MOST_PATIENCE = 4096 };

static void begin_following(const spmt_child *child, spmt_call_note *note)
{
    AO_char_store(&note->times_to_follow, (unsigned char)child->task.runtime->parameters.penalty);
}

/* The time that a fork takes is no work of the child's. */
static void fork_past(spmt_child *child, void *frame)
{
    const Policy *const policy = child->task.runtime->policy;
    ForkPoint point = {.frame = frame};
    if (!policy->fork_past_stop || child_is_scouting(child) ||
        AO_load(&child->request) != REQUEST_NONE || !fork_point_below(&child->task, &point))
        return;
    const int64_t began = clock_now();
    child->stops.is_forking = true;
    policy->fork_past_stop(child, &point);
    child->started_at += clock_now() - began;
}

/* A call that has done more than the rest of the child is better run as far as it goes. */
static bool has_failed_probe(const spmt_child *child, const spmt_call_note *note)
{
    const Stops *const probe = &child->stops;
    return probe->probed == note &&
           child_progress_so_far(child) - probe->progress <= probe->progress + CHILD_FUEL;
}

void spmt_child_stop_in_call(spmt_child *child, void *frame, spmt_call_note *note, spmt_stop cause)
{
    /* After a full record, the next child would most likely only fill another. */
    if (!runtime_uses(child->task.runtime, SPMT_PAST_STOPS) ||
        AO_load(&child->deferrals.step_count) == MOST_STEPS)
        return;
    if (has_failed_probe(child, note)) {
        const unsigned patience =
            (unsigned)lesser(greater(AO_short_load(&note->patience), 1) * 2, MOST_PATIENCE);
        AO_short_store(&note->patience, (unsigned short)patience);
        AO_short_store(&note->times_to_leave, (unsigned short)patience);
    }
    const bool is_again = AO_char_load(&note->cause) != SPMT_GO_ON;
    begin_following(child, note);
    AO_int_store(&note->height, (unsigned)frame_height(&child->task, frame));
    AO_char_store(&note->cause, (unsigned char)cause);
    if (is_again) /* A rare stop, as when a list grows, changes what the next calls would read. */
        fork_past(child, frame);
}

static void forget(spmt_call_note *note)
{
    AO_char_store(&note->cause, SPMT_GO_ON);
    AO_short_store(&note->patience, 0);
}

static void end_probe_below(spmt_child *child, size_t height)
{
    Stops *const probe = &child->stops;
    if (probe->probed && probe->height >= height) {
        forget(probe->probed);
        probe->probed = NULL;
    }
}

static bool has_deferred_argument(const spmt_child *child, size_t height)
{
    return deferrals_below(&child->deferrals, height) < child->deferrals.slot_count;
}

/* A call that lacked only a value can run where it has them all. But once the parent makes one such
 * call of a loop, it must make the next few too, which would see what that has changed. */
static bool follows_one_left(const spmt_child *child, spmt_call_note *note, size_t height)
{
    const unsigned char times = AO_char_load(&note->times_to_follow);
    if (!times || !child->stops.is_past_one || AO_int_load(&note->height) != height)
        return false;
    AO_char_store(&note->times_to_follow, (unsigned char)(times - 1));
    return true;
}

static bool leaves(spmt_child *child, spmt_call_note *note, spmt_stop cause, size_t height)
{
    if (cause == SPMT_STOP_UNKNOWN_VALUE && !has_deferred_argument(child, height))
        return follows_one_left(child, note, height);
    const unsigned short times = AO_short_load(&note->times_to_leave);
    if (times) {
        AO_short_store(&note->times_to_leave, (unsigned short)(times - 1));
        begin_following(child, note);
        return true;
    }
    child->stops =
        (Stops){child->stops.is_past_one, false, note, height, child_progress_so_far(child)};
    return false;
}

spmt_stop spmt_child_enter_call(spmt_child *child, void *frame, spmt_call_note *note)
{
    const size_t height = frame_height(&child->task, frame);
    end_probe_below(child, height);
    const spmt_stop cause = AO_char_load(&note->cause);
    if (cause == SPMT_GO_ON || !leaves(child, note, cause, height))
        return SPMT_GO_ON;
    fork_past(child, frame);
    return cause;
}

static void reset(spmt_child *child)
{
    child->stops = (Stops){0};
}

static void inherit(spmt_child *heir, const spmt_child *forker, size_t point)
{
    heir->stops.is_past_one = forker->stops.is_forking;
    if (!forker->stops.is_forking && forker->stops.probed && point <= forker->stops.height)
        forget(forker->stops.probed);
}

/* A child that runs one turn of a loop never comes to the call again, and yet has come out of it.
 */
static void learn(spmt_child *child, spmt_fate fate)
{
    if (fate == SPMT_COMMITTED &&
        (child->stop == SPMT_STOP_ASKED || child->stop == SPMT_STOP_OWN_CHILD))
        end_probe_below(child, 0);
}

const Technique stop_technique = {
    .reset = reset, .inherit = inherit, .restart = reset, .learn = learn};
