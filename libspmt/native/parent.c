/* A parent's slow paths: polls, joins, and what follows a commit. */
#include "libspmt/native/parent.h"

#include <errno.h>
#include <spmt/simulation.h>

#include "libspmt/native/machine.h"
#include "libspmt/native/process.h"
#include "libspmt/native/twins.h"

void *caller(void *frame, const void **site, void *context)
{
    (void)context;
    Frame *const below = (Frame *)frame - 1;
    *site = below->is_open ? (const void *)below->body : NULL;
    if (*site && !twin_of(below->body)) {
        process_note("a body has no twin: mark it SPMT_SPECULATIVE");
        *site = NULL;
    }
    return below;
}

void settle(void *effects, spmt_fate fate, void *context)
{
    (void)context;
    Fiber *const fiber = effects;
    if (fate == SPMT_COMMITTED) {
        effects_add_terms(&fiber->effects);
        return;
    }
    if (fate != SPMT_ORPHANED) {
        Round *const round = &((Parent *)current_runner())->round;
        round->fate = fate;
        round->has_not_run = false;
    }
    effects_take_back(&fiber->effects);
    fiber_put(fiber);
}

/* Children read these two, so they are written only when they change. */
static void publish_float_mode(Parent *parent)
{
    const uint64_t mode = float_mode();
    if (parent->runner.conditions.float_mode != mode)
        parent->runner.conditions.float_mode = mode;
}

void parent_poll(Parent *parent, bool is_long)
{
    if (!parent->attachment)
        return;
    const int error = errno;
    if (!parent->is_running)
        spmt_unblock(parent->attachment);
    parent->is_running = true;
    publish_float_mode(parent);
    if (parent->should_offer || (is_long && !parent->context.frames.watermark))
        spmt_poll_unasked(parent->attachment, parent->context.frames.top);
    else if (spmt_poll_is_due(&parent->context, true))
        spmt_poll(parent->attachment, parent->context.frames.top, true);
    parent->should_offer = false;
    errno = error;
}

/* The runtime unwinds a callee, and ours take no room: so one is given some for the moment. */
static void abort_child_of(Parent *parent, Frame *frame)
{
    const int error = errno;
    parent->context.frames.top = (char *)(frame + 2);
    spmt_unwind(parent->attachment, frame + 1);
    errno = error;
}

static void put_fiber(const Parent *parent, Frame *frame)
{
    const int error = errno;
    if (parent->attachment)
        fiber_put(frame->fiber);
    frame->fiber = NULL;
    errno = error;
}

void parent_abandon(Parent *parent, Frame *lowest)
{
    for (Frame *frame = (Frame *)(void *)parent->context.frames.top; frame-- > lowest;) {
        if (has_child(&parent->runner, frame))
            abort_child_of(parent, frame);
        if (frame->fiber)
            put_fiber(parent, frame);
    }
    parent_pop(parent, lowest);
}

/* After a commit the frame is the child's copy, and the child's nested frames stand above it. */
static void join(Parent *parent, Frame *frame, int64_t now)
{
    const int error = errno;
    const int64_t began = frame->began;
    parent->round = (Round){.slice_time = now - began, .fate = SPMT_DISMISSED, .has_not_run = true};
    publish_float_mode(parent);
    if (spmt_join(parent->attachment, frame + 1, 0)) {
        const Fiber *const fiber = frame->fiber;
        effects_release(&fiber->effects);
        raise_float_flags(fiber->float_flags);
        parent->round = (Round){now - began,       0,    SPMT_COMMITTED, fiber->stop, fiber->worth,
                                fiber->iterations, false};
        parent->should_offer = true;
    }
    if (began) {
        const int64_t after = spmt_now();
        parent->round.join_time = after - now;
        pace_settle(pace_of(&parent->paces, frame->body), &parent->round, after);
    }
    errno = error;
}

static void plan(Parent *parent, Frame *frame)
{
    if (frame->kind == SEQUENCE) {
        frame->next = frame->to;
        frame->is_open = false;
    } else {
        pace_plan(&parent->paces, frame);
    }
}

/* The next child is forked first, since the rest of the suspended call may be long. For that reason
 * too, a last iteration is left to it. */
static void finish_fiber(Parent *parent, Frame *frame)
{
    if (!is_over(frame) && !has_child(&parent->runner, frame)) {
        if (frame->kind != SEQUENCE && iterations_left(frame) == 1 && frame->length == 1) {
            frame->next = frame->cursor;
            frame->is_open = true;
        } else {
            plan(parent, frame);
        }
    }
    if (frame->fiber->stop != SPMT_STOP_FINISHED) {
        parent_poll(parent, false);
        fiber_resume(frame->fiber);
    }
    put_fiber(parent, frame);
}

static void drop_frames_above(Parent *parent, Frame *frame)
{
    if (parent->context.frames.top != (char *)(frame + 1))
        parent_abandon(parent, frame + 1);
}

/* A slice that a child planned is planned afresh, unless a grandchild is counting on it. */
static bool goes_on_with_slice(Parent *parent, Frame *frame)
{
    if (!has_child(&parent->runner, frame) && frame->kind != SEQUENCE &&
        (!frame->began || pace_cut_short(frame)))
        return false;
    if (spmt_poll_is_due(&parent->context, true))
        parent_poll(parent, false);
    return true;
}

bool parent_advance(Parent *parent, Frame *frame)
{
    for (;;) {
        drop_frames_above(parent, frame);
        const bool is_joinable = has_child(&parent->runner, frame);
        if (is_over(frame)) {
            if (is_joinable) /* The loop has exited. */
                abort_child_of(parent, frame);
            return false;
        }
        if (frame->cursor < frame->next && goes_on_with_slice(parent, frame))
            return true;

        const int64_t now = frame->began ? spmt_now() : 0;
        if (frame->began)
            pace_time(pace_of(&parent->paces, frame->body), frame, now);
        if (is_joinable) {
            join(parent, frame, now);
            if (frame->fiber) {
                finish_fiber(parent, frame);
                continue;
            }
        }
        plan(parent, frame);
        parent_poll(parent, frame->is_open);
        return true;
    }
}
