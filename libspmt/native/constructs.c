/* Loops and sequences, as the program calls them. These are a parent's fast paths. */
#include <spmt/native.h>

#include "libspmt/native/child.h"
#include "libspmt/native/grain.h"
#include "libspmt/native/parent.h"
#include "libspmt/native/threads.h"

/* Where the program called the library from. */
typedef struct Call {
    const void *machine_frame, *return_address;
} Call;

#define THIS_CALL ((Call){__builtin_dwarf_cfa(), __builtin_return_address(0)})

/* A call cannot be in progress twice at one depth of the machine stack. Two loops can, since their
 * bodies are inlined. */
static bool is_replaced(const Frame *frame, Call call)
{
    return frame->machine_frame == call.machine_frame &&
           (frame->kind == SEQUENCE || frame->return_address == call.return_address);
}

/* Nor can any be, once the stack has shrunk past it. The slack is for arguments on the stack. */
static bool is_past(const Parent *parent, const Frame *frame, Call call)
{
    enum { SLACK = 256 };
    return (uintptr_t)call.machine_frame > (uintptr_t)frame->machine_frame + SLACK &&
           range_has(parent->machine_stack, call.machine_frame) &&
           range_has(parent->machine_stack, frame->machine_frame);
}

/* Whether the call could come from within the frame's body. One on the machine stack cannot come
 * from within a frame on a fiber. */
static bool may_enclose(const Parent *parent, const Frame *frame, Call call)
{
    return (uintptr_t)frame->machine_frame >= (uintptr_t)call.machine_frame &&
           !is_replaced(frame, call) &&
           (range_has(parent->machine_stack, frame->machine_frame) ||
            !range_has(parent->machine_stack, call.machine_frame));
}

/* A frame that was left says nothing of those above it, which may have been pushed since. */
static void drop_frames_within(Parent *parent, Call call)
{
    Frame *const end = (Frame *)(void *)parent->context.frames.top, *lowest = end;
    while (lowest > frame_at(&parent->runner, 0) && !may_enclose(parent, lowest - 1, call))
        lowest--;
    if (lowest < end)
        parent_abandon(parent, lowest);
}

/* A longjmp or an exception leaves frames behind. They are never joined, so they can only waste
 * time and room; most are noticed here, and the rest when a frame below them goes on. */
static inline void drop_frames_left(Parent *parent, Call call)
{
    Frame *const bottom = frame_at(&parent->runner, 0);
    Frame *const end = (Frame *)(void *)parent->context.frames.top;
    if (end == bottom)
        return;
    if (is_replaced(bottom, call) || is_past(parent, bottom, call))
        drop_frames_within(parent, call);
    else if (is_replaced(end - 1, call))
        parent_abandon(parent, end - 1);
}

/* NULL if the construct is simply to be run. */
static inline Frame *push(Parent *parent, Call call, Kind kind, spmt_function *body, void *env,
                          long from, long to)
{
    if (parent->is_alone)
        return NULL;
    drop_frames_left(parent, call);
    Frame *const frame = push_frame(&parent->runner, kind, body, env, from, to);
    if (frame) {
        frame->machine_frame = call.machine_frame;
        frame->return_address = call.return_address;
    }
    return frame;
}

/* A loop that was a trifle is timed again now and then. */
static inline Frame *push_loop(Parent *parent, Call call, Kind kind, spmt_function *body, void *env,
                               long from, long to)
{
    enum { TRIFLES_PER_LOOK = 32 };
    if (from >= to || parent->is_alone)
        return NULL;
    const unsigned long count = (unsigned long)to - (unsigned long)from;
    Pace *const pace = pace_of(&parent->paces, body);
    if (count < pace->trifle && ++pace->trifles % TRIFLES_PER_LOOK)
        return NULL;
    return push(parent, call, kind, body, env, from, to);
}

size_t spmt_loop_begin(long from, long to, spmt_function *body, void *env, bool may_exit)
{
    Runner *const runner = enter();
    const Frame *const frame =
        runner->child ? NULL
                      : push_loop((Parent *)runner, THIS_CALL, may_exit ? LOOP_WITH_EXIT : LOOP,
                                  body, env, from, to);
    return frame ? height_of(runner, frame) : NO_FRAME;
}

/* If a slice outlasts its child by far, the rest of it becomes a loop of its own, to be shared. */
static void share_if_overrun(Parent *parent, Frame *frame)
{
    const long from = frame->cursor, to = frame->next;
    if (!has_child(&parent->runner, frame) || !spmt_poll_is_due(&parent->context, true) ||
        frame->fiber || !frame->began || from >= to || from + 1 == to ||
        parent->context.frames.top != (char *)(frame + 1) ||
        !pace_has_overrun(&parent->paces, frame))
        return;
    frame->cursor = to;
    const long end =
        spmt_run_loop(from, to, frame->body, frame->env, frame->kind == LOOP_WITH_EXIT);
    if (end < to)
        mark_exit(frame, end);
}

spmt_slice spmt_loop_slice(size_t loop)
{
    Parent *const parent = (Parent *)current_runner();
    Frame *const frame = frame_at(&parent->runner, loop);
    share_if_overrun(parent, frame);
    if (!parent_advance(parent, frame)) {
        parent_pop(parent, frame);
        return (spmt_slice){frame->to, frame->to};
    }
    const long from = frame->cursor;
    const bool is_last_step =
        !frame->step || (unsigned long)frame->next - (unsigned long)from <= frame->step;
    if (frame->fiber) /* Its journal goes on after this one. */
        frame->cursor++;
    else
        frame->cursor = is_last_step ? frame->next : end_of_run(from, frame->step);
    return (spmt_slice){from, frame->cursor};
}

void spmt_loop_exit(size_t loop)
{
    Parent *const parent = (Parent *)current_runner();
    parent_abandon(parent, frame_at(&parent->runner, loop));
}

/* Runs what is left of a frame, as a child for as long as the caller is one, and pops it. Returns
 * the iteration at which it ended. */
static long finish(size_t height)
{
    child_iterate(height);
    Runner *const runner = current_runner();
    Frame *const frame = frame_at(runner, height);
    if (runner->child) {
        runner->context->frames.top = (char *)frame;
        grain_note_end(runner);
        return frame->to;
    }
    for (;;) {
        const spmt_slice slice = spmt_loop_slice(height);
        if (slice.from == slice.to)
            return slice.to;
        for (long i = slice.from; i < slice.to; i++) {
            if (call_body(frame->kind, frame->body, i, frame->env)) {
                spmt_loop_exit(height);
                return i;
            }
        }
    }
}

/* A twin's loop. Should the caller be the parent by now, its iterations are plain code again. */
long spmt_run_loop(long from, long to, spmt_function *body, void *env, bool may_exit)
{
    const Kind kind = may_exit ? LOOP_WITH_EXIT : LOOP;
    if (current_runner()->child) {
        const size_t height = child_push(kind, body, env, from, to);
        if (height != NO_FRAME)
            return finish(height);
    }
    Parent *const parent = (Parent *)current_runner();
    const Frame *const frame = push_loop(parent, THIS_CALL, kind, body, env, from, to);
    if (frame)
        return finish(height_of(&parent->runner, frame));
    for (long i = from; i < to; i++) {
        if (call_body(kind, body, i, env))
            return i;
    }
    return to;
}

static __attribute__((noinline)) void sequence_in_child(void (*first)(void *), void *a,
                                                        void (*then)(void *), void *b)
{
    const size_t height = child_push(SEQUENCE, (spmt_function *)then, b, 0, 1);
    ((void (*)(void *))twin_or_plain((spmt_function *)first))(a);
    if (height == NO_FRAME)
        then(b);
    else
        finish(height);
}

void spmt_run_sequence(void (*first)(void *), void *a, void (*then)(void *), void *b)
{
    Runner *const runner = enter();
    if (runner->child) {
        sequence_in_child(first, a, then, b);
        return;
    }
    Parent *const parent = (Parent *)runner;
    Frame *const frame = push(parent, THIS_CALL, SEQUENCE, (spmt_function *)then, b, 0, 1);
    if (!frame) {
        if (parent->is_alone)
            view_of_this_thread()->gates[false] = &gate_shut;
        first(a);
        then(b);
        return;
    }
    if (parent->should_offer || spmt_poll_is_due(&parent->context, true) || !parent->attachment)
        parent_poll(parent, false);
    grain_set_gate(runner);
    first(a);
    const bool is_plain =
        parent->context.frames.top == (char *)(frame + 1) && !has_child(runner, frame);
    if (!is_plain && !parent_advance(parent, frame)) {
        parent_pop(parent, frame);
        return;
    }
    parent_pop(parent, frame);
    then(b); /* A tail call even after an abort, so that a long list needs no deep stack. */
}

bool spmt_set_read_only(const void *start, size_t bytes)
{
    Parent *const parent = (Parent *)enter();
    Conditions *const conditions = &parent->runner.conditions;
    if (parent->is_alone || parent->distrusts_read_only)
        return true;
    Range *const ranges = conditions->read_only;
    size_t count = 0, at = 0;
    while (ranges[count].bytes)
        count++;
    while (at < count && ranges[at].start != (uintptr_t)start)
        at++;
    if (at == (bytes ? MOST_READ_ONLY : count))
        return false;
    conditions->promises_made++;
    if (bytes) {
        ranges[at] = (Range){(uintptr_t)start, bytes};
    } else {
        ranges[at] = ranges[count - 1];
        ranges[count - 1] = (Range){0};
    }
    return true;
}
