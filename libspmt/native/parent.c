/* A parent's slow paths: polls, joins, and what follows a commit. */
#include "libspmt/native/parent.h"

#include <errno.h>
#include <pthread.h>
#include <spmt/simulation.h>
#include <string.h>
#include <sys/resource.h>

#include "libspmt/native/accounts.h"
#include "libspmt/native/fiber.h"
#include "libspmt/native/machine.h"
#include "libspmt/native/process.h"
#include "libspmt/native/twins.h"

#define SMALLEST_FIBER ((size_t)8 << 20)
#define LARGEST_FIBER ((size_t)4 << 30)

enum { TWIN_GROWTH = 4 }; /* A twin keeps more across its calls, and so needs more stack. */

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

static void judge_reading_ahead(Parent *parent, const Fiber *fiber, spmt_fate fate)
{
    enum { DOUBTS = 16 };
    const AO_t doubts = AO_load(&parent->doubts);
    if (fiber->has_read_ahead && (fate == SPMT_MISSPECULATED || fiber->stop == SPMT_STOP_DOOMED))
        AO_store(&parent->doubts, DOUBTS);
    else if (doubts)
        AO_store(&parent->doubts, doubts - 1);
}

void settle(void *effects, spmt_fate fate, void *context)
{
    (void)context;
    Fiber *const fiber = effects;
    Parent *const parent = (Parent *)current_runner();
    if (fate != SPMT_ORPHANED)
        judge_reading_ahead(parent, fiber, fate);
    if (fate == SPMT_COMMITTED) {
        effects_add_terms(&fiber->effects);
        return;
    }
    if (fate == SPMT_MISSPECULATED && fiber->stop != SPMT_STOP_DOOMED)
        parent_note_conflict(parent);
    if (fate != SPMT_ORPHANED) {
        parent->round.fate = fate;
        parent->round.has_not_run = false;
    }
    effects_take_back(&fiber->effects);
    fiber_put(fiber);
}

/* Children read it, so it is written only when it changes. */
static void publish_float_mode(Parent *parent)
{
    const uint64_t mode = float_mode();
    if (parent->runner.conditions.float_mode != mode)
        parent->runner.conditions.float_mode = mode;
}

static void find_machine_stack(Parent *parent)
{
    pthread_attr_t attributes;
    void *start = NULL;
    struct rlimit limit = {0};
    size_t bytes = getrlimit(RLIMIT_STACK, &limit) == 0 ? limit.rlim_cur : 0;
    if (pthread_getattr_np(pthread_self(), &attributes) == 0) {
        pthread_attr_getstack(&attributes, &start, &bytes);
        pthread_attr_destroy(&attributes);
        parent->machine_stack = (Range){(uintptr_t)start, bytes};
    }
    bytes = bytes > LARGEST_FIBER / TWIN_GROWTH ? LARGEST_FIBER : bytes * TWIN_GROWTH;
    bytes = bytes < SMALLEST_FIBER ? SMALLEST_FIBER : bytes;
    parent->machine_stack_bytes = (bytes + SMALLEST_FIBER - 1) / SMALLEST_FIBER * SMALLEST_FIBER;
}

/* If it gives false, the parent is alone from then on. */
static bool attach(Parent *parent)
{
    if (parent->is_alone)
        return false;
    const int error = errno;
    find_machine_stack(parent);
    AO_store(&parent->calm_since, (AO_t)spmt_now());
    parent->attachment = process_attach(&parent->context, parent);
    parent->is_running = parent->should_offer = parent->attachment != NULL;
    parent->is_alone = !parent->attachment;
    errno = error;
    return parent->attachment;
}

/* To answer a worker is to wake it, so one that could be given nothing is left asleep. */
static bool may_have_open_frame(const Parent *parent, const Frame *top)
{
    enum { FRAMES_SEARCHED = 8 };
    const Frame *const bottom = frame_at(&parent->runner, 0);
    for (int i = 0; i <= top - bottom; i++) {
        if (i == FRAMES_SEARCHED || top[-i].is_open)
            return true;
    }
    return false;
}

void parent_poll(Parent *parent, bool is_long)
{
    const Frame *const top = (Frame *)(void *)parent->context.frames.top - 1;
    if (!parent->attachment && !(top->is_open && attach(parent)))
        return;
    const int error = errno;
    if (!parent->is_running)
        spmt_unblock(parent->attachment);
    parent->is_running = true;
    if (may_have_open_frame(parent, top)) {
        publish_float_mode(parent);
        if (parent->should_offer || (is_long && !parent->context.frames.watermark))
            spmt_poll_unasked(parent->attachment, parent->context.frames.top);
        else if (spmt_poll_is_due(&parent->context, true))
            spmt_poll(parent->attachment, parent->context.frames.top, true);
        parent->should_offer = false;
    }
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
    if (!parent->is_alone)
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
    Round *const round = &parent->round;
    *round = (Round){.slice_time = began ? now - began : 0,
                     .fate = SPMT_DISMISSED,
                     .has_not_run = true,
                     .is_journaled = frame->is_journaled};
    publish_float_mode(parent);
    if (spmt_join(parent->attachment, frame + 1, 0)) {
        const Fiber *const fiber = frame->fiber;
        effects_release(&fiber->effects);
        if (!fiber->has_journal)
            raise_float_flags(fiber->float_flags);
        *round = (Round){.slice_time = round->slice_time,
                         .fate = SPMT_COMMITTED,
                         .stop = fiber->stop,
                         .worth = fiber->worth,
                         .iterations = fiber->iterations,
                         .is_journaled = fiber->has_journal};
        parent->should_offer = true;
    }
    if (began) {
        const int64_t after = spmt_now();
        round->join_time = after - now;
        accounts_settle(pace_of(&parent->paces, frame->body), round, after);
    }
    errno = error;
}

static void plan(Parent *parent, Frame *frame)
{
    if (frame->kind == SEQUENCE) {
        frame->next = frame->to;
        frame->is_open = false;
    } else {
        pace_plan(&parent->paces, frame, parent->attachment != NULL);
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

/* The next child is forked first, and runs beside the replay. */
static void begin_replay(Parent *parent, Frame *frame)
{
    if (is_over(frame)) {
        frame->next = frame->to;
        frame->is_open = false;
    } else if (!has_child(&parent->runner, frame)) {
        plan(parent, frame);
    }
    frame->cursor = frame->fiber->journal.first;
    parent_poll(parent, frame->is_open);
    frame->fiber->replayed_at = spmt_now();
}

/* Any iteration that the parent runs may change the conditions. Nor can it tell which iteration
 * raised a floating-point flag, so it must have them all already. */
static bool can_replay(Parent *parent, const Frame *frame)
{
    enum { FORGIVEN = 16 };
    const Fiber *const fiber = frame->fiber;
    publish_float_mode(parent);
    return frame->cursor < fiber->journal.end && !(fiber->float_flags & ~float_flags()) &&
           !memcmp(&fiber->conditions, &parent->runner.conditions, sizeof fiber->conditions) &&
           fiber->journal.redone < FORGIVEN + (frame->cursor - fiber->journal.first) / 4 * 3;
}

/* Replays as far as an iteration that the parent must run. False if the journal is done with. */
static bool goes_on_with_replay(Parent *parent, Frame *frame)
{
    Journal *const journal = &frame->fiber->journal;
    if (can_replay(parent, frame)) {
        const int error = errno;
        frame->cursor = journal_replay(journal, frame->cursor);
        errno = error;
        if (frame->cursor < journal->end)
            return true;
    }
    const int64_t now = spmt_now();
    accounts_settle_replay(pace_of(&parent->paces, frame->body), frame->cursor - journal->first,
                           journal->redone, now - frame->fiber->replayed_at, now);
    frame->length += (unsigned long)(journal->end - frame->cursor);
    frame->began = frame->began ? now : 0;
    put_fiber(parent, frame);
    return false;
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
        if (frame->fiber && goes_on_with_replay(parent, frame))
            return true;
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
        if (is_joinable)
            join(parent, frame, now);
        if (frame->fiber) {
            (frame->fiber->has_journal ? begin_replay : finish_fiber)(parent, frame);
            continue;
        }
        plan(parent, frame);
        parent_poll(parent, frame->is_open);
        if (frame->began && frame->is_open)
            frame->began = spmt_now(); /* A fork may have had to start or wake the workers. */
        return true;
    }
}
