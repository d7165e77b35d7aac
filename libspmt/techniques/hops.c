/* Hops give a loop of short calls children that are long. */
#include "libspmt/techniques/hops.h"

#include <assert.h>
#include <spmt/child.h>
#include <spmt/deferred.h>

#include "libspmt/simulation/clock.h"
#include "libspmt/state/point.h"
#include "libspmt/state/runtime.h"
#include "libspmt/techniques/deferrals.h"
#include "libspmt/techniques/replay.h"
#include "libspmt/techniques/returns.h"

bool hops_are_possible(const spmt_runtime *runtime)
{
    return !runtime->config.host.settle && runtime_uses(runtime, SPMT_HOPS);
}

static void note_live_ins(spmt_child *child)
{
    Hops *const hops = &child->hops;
    image_take(&hops->expected, &child->task, hops->frame);
    for (size_t i = 0; i < child->deferrals.slot_count; i++)
        image_excuse(&hops->expected, slot_at(&child->task, child->deferrals.slots[i].height));
}

void hops_plan(spmt_child *child, unsigned count)
{
    Hops *const hops = &child->hops;
    assert(!child->has_hops && AO_load(&child->state) == CHILD_QUEUED);
    if ((!count && child->depth == 1) || !hops_are_possible(child->task.runtime))
        return;
    if (!image_place(&hops->expected, &child->task, child->frame)) {
        obstacles_set(&child->task.runtime->obstacles, SPMT_HOPS,
                      "some frames are over 2 KiB, and so too large to compare");
        return;
    }
    hops->is_due = hops->is_aside = hops->is_astray = hops->began_aside = false;
    hops->other_call = NULL;
    hops->calls_made = hops->returns_seen = hops->other_returns = 0;
    hops->planned = hops->to_make = count;
    hops->must_land = count > 0;
    hops->frame = child->frame;
    hops->later_attention = AO_load(&child->context.attention);
    AO_store(&hops->has_begun, false);
    AO_store(&hops->is_scouting, count > 0);
    if (count)
        AO_store(&child->context.attention, SPMT_ATTEND_ON_ENTRY);
    else
        note_live_ins(child);
    AO_compiler_barrier(); /* A collector may look at any moment. */
    child->has_hops = true;
}

void hops_begin_aside(spmt_child *heir, const void *call)
{
    Hops *const hops = &heir->hops;
    assert(child_is_scouting(heir) && AO_load(&heir->state) == CHILD_QUEUED);
    hops->began_aside = hops->is_aside = true;
    hops->aside_call = call;
    hops->calls_made = 1;
}

static bool is_passed_over(const Site *site, const void *call)
{
    for (size_t i = 0; i < SITE_OTHER_CALLS; i++) {
        if (AO_load(&site->hops.other_calls[i]) == (AO_t)call)
            return true;
    }
    return false;
}

/* It is blamed for all the polls since it began. */
static void weigh_other_call(spmt_child *child, long fuel)
{
    Hops *const hops = &child->hops;
    if (hops->other_call && hops->fuel_before - fuel > child->task.runtime->parameters.long_call)
        site_remember(child->site->hops.other_calls, SITE_OTHER_CALLS, (AO_t)hops->other_call);
    hops->other_call = NULL;
}

/* Whether to pass over the call that the scout has just entered. */
static bool passes_over(spmt_child *child, void *frame)
{
    Hops *const hops = &child->hops;
    ForkPoint point = {.frame = frame};
    if (!fork_point_below(&child->task, &point) || point.frame != hops->frame ||
        point.callee != frame)
        return false;
    weigh_other_call(child, child->context.fuel);
    hops->is_aside = point.site != child->site_key ||
                     frame_height(&child->task, frame) != spmt_stack_fork_point(child->task.stack);
    hops->aside_call = point.site;
    if (!hops->is_aside || is_passed_over(child->site, point.site))
        return true;
    hops->other_call = point.site;
    hops->fuel_before = child->context.fuel;
    return false;
}

spmt_stop hops_poll(spmt_child *child, void *frame, bool is_on_entry, bool is_periodic)
{
    if (spmt_stack_floor(child->task.stack) != child->fork_start)
        return SPMT_STOP_HOP;
    if (is_periodic)
        weigh_other_call(child, 0);
    child->hops.is_due = is_on_entry && passes_over(child, frame);
    return child->hops.is_due || is_periodic ? SPMT_STOP_HOP : SPMT_GO_ON;
}

static void finish_scouting(spmt_child *child)
{
    note_live_ins(child);
    buffer_disown(child->buffer);
    AO_store_release(&child->hops.is_scouting, false);
    AO_store(&child->context.attention, child->hops.later_attention);
    child->started_at = clock_now();
}

bool hops_go_on(spmt_child *child)
{
    if (!child->has_hops || !child->hops.is_due)
        return false;
    assert(child_is_scouting(child) && child->hops.to_make > 0);
    child->hops.is_due = false;
    CHARGE(hop, 1);
    spmt_child_pop(child, child->frame, child->hops.frame);
    child->frame = child->hops.frame;
    deferrals_restart(child);
    child_zone_settle(&child->heap, false); /* The parent will allocate and free all that itself. */

    if (child->hops.is_aside)
        return true;
    if (!AO_load(&child->hops.has_begun))
        AO_store(&child->hops.has_begun, true);
    if (--child->hops.to_make == 0)
        finish_scouting(child);
    return true;
}

unsigned hops_skip_to_last(spmt_child *child)
{
    assert(child_is_scouting(child) && child->hops.to_make > 0);
    const unsigned skipped = child->hops.to_make - 1;
    child->hops.to_make = 1;
    return skipped;
}

bool spmt_defer_slot(spmt_child *child, void *slot)
{
    obstacles_note_offer(&child->task.runtime->obstacles, SPMT_DEFERRAL);
    if (!runtime_uses(child->task.runtime, SPMT_DEFERRAL) || !deferrals_await(child, slot))
        return false;
    if (child->has_hops && !AO_load(&child->hops.is_scouting))
        image_excuse(&child->hops.expected, slot);
    return true;
}

/* A slot that held a scout's own object never matches the parent's, but is seldom needed. */
void spmt_defer_doubtful_run(spmt_child *child, void *slots, size_t count)
{
    Hops *const hops = &child->hops;
    if (child_is_scouting(child) || !child_hops(child))
        return;
    for (uint64_t words = AO_load(&child->site->hops.doubtful_words); words; words &= words - 1) {
        const char *const slot = image_slot(&hops->expected, (size_t)__builtin_ctzll(words));
        if (slot >= (char *)slots && (size_t)(slot - (char *)slots) / sizeof(uint64_t) < count &&
            deferrals_await(child, slot))
            image_excuse(&hops->expected, slot);
    }
}

void spmt_defer_doubtful_slots(spmt_child *child, void *first_slot)
{
    spmt_defer_doubtful_run(child, first_slot, SIZE_MAX);
}

static void reset(spmt_child *child)
{
    child->has_hops = false;
}

/* A scout reads the loop's cursor from memory, and the parent is about to move that on. */
static void give_head_start(const spmt_child *child)
{
    const int64_t until = clock_now() + child->task.runtime->parameters.head_start;
    while (!AO_load(&child->hops.has_begun) && AO_load(&child->state) != CHILD_STOPPED &&
           clock_now() < until)
        spin_pause();
}

static Meeting meet(spmt_child *child, void *frame, uint64_t result)
{
    if (!child->has_hops)
        return MEETING_JOIN;
    if (child->depth == 1 && !child->hops.returns_seen)
        give_head_start(child);
    if (AO_load_acquire(&child->state) == CHILD_STOPPED && child_is_scouting(child))
        return MEETING_JOIN;
    const Meeting meeting = returns_count(child, &child->task.parent->task, frame);
    CHARGE(pass, meeting == MEETING_PASS);
    if (meeting == MEETING_PASS && !child->hops.other_returns)
        deferrals_skip(child, result);
    return meeting;
}

/* Whether the parent's frame is the one that the child started from. */
static bool has_landed(const spmt_child *child, Verdict verdict)
{
    uint64_t doubtful;
    const bool is_same = image_matches(&child->hops.expected, &child->task, &doubtful);
    volatile AO_t *const known = &child->site->hops.doubtful_words;
    if (verdict == VERDICT_SOUND && child->stop == SPMT_STOP_UNKNOWN_VALUE)
        AO_store(known, 0); /* One of them may have been needed after all. */
    else if (verdict == VERDICT_SOUND && doubtful)
        AO_store(known, AO_load(known) | doubtful);
    return is_same;
}

static Verdict judge(spmt_child *child, uint64_t result, Verdict verdict)
{
    (void)result;
    Hops *const hops = &child->hops;
    if (child_is_scouting(child))
        return VERDICT_NO_WORK;
    if (!child->has_hops || !hops->must_land || verdict == VERDICT_NO_WORK)
        return verdict;
    hops->is_astray = !has_landed(child, verdict);
    return hops->is_astray && verdict == VERDICT_SOUND ? VERDICT_MISPREDICTED : verdict;
}

/* The parent will make the child's calls in its place, so it counts them afresh. */
static bool spares_heir(spmt_child *child)
{
    const spmt_stack *const stack = child->task.stack, *eldest = spmt_stack_youngest(stack);
    while (eldest && spmt_stack_elder(eldest))
        eldest = spmt_stack_elder(eldest);
    spmt_child *const heir = eldest ? spmt_stack_task(eldest) : NULL;
    if (!heir || !heir->has_hops || heir->site_key != child->site_key ||
        spmt_stack_fork_point(eldest) != spmt_stack_fork_point(stack) ||
        spmt_stack_floor(stack) != child->fork_start || heir->fork_start != child->fork_start ||
        (child->has_hops && child->hops.is_astray))
        return false;
    heir->hops.must_land = true;
    heir->hops.calls_made = heir->hops.began_aside;
    heir->hops.other_returns = 0;
    return true;
}

static void learn(spmt_child *child, spmt_fate fate)
{
    (void)fate;
    if (child_is_scouting(child) && child->stop == SPMT_STOP_UNKNOWN_VALUE) /* It needed one. */
        site_forget(child->site->hops.other_calls, SITE_OTHER_CALLS);
}

static void visit(const spmt_child *child, const spmt_root_visitor *visitor)
{
    if (child->has_hops && !AO_load_acquire(&child->hops.is_scouting))
        image_visit(&child->hops.expected, visitor);
}

const Technique hops_technique = {.reset = reset,
                                  .meet = meet,
                                  .judge = judge,
                                  .spares_heir = spares_heir,
                                  .learn = learn,
                                  .visit = visit};
