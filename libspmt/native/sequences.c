/* Keeps frames for the sequences that are long enough to fork at, and chooses among them.
 *
 * A child runs the second call of one while its parent runs the first. To the controller a
 * recursion is a loop whose iterations are microseconds, and a frame fits if its first call is
 * likely to take no more than a chunk. A child runs this code too, and never forks. */
#include <spmt/simulation.h>

#include "libspmt/native/children.h"
#include "libspmt/native/iteration.h"
#include "libspmt/native/join.h"
#include "libspmt/native/parent.h"

enum { MICROSECOND = 1000, UNTIMED_SEQUENCES = 7, LIBRARY_FRAMES = 1024 };

static int64_t now(void)
{
    return child.is_child ? system_time() : spmt_now();
}

static int64_t trifle(const Parent *parent)
{
    return child.is_child ? child.born->tuning.trifle : parent->tuning.trifle;
}

/* 0 until one has been timed. */
static int64_t *first_call_ns(Parent *parent, void (*then)(void *), uint32_t depth)
{
    return &parent->first_call_ns[(hash_of((spmt_function *)then) + depth) % (1 << SITE_BITS)];
}

/* Calls at one depth differ. To keep a needless frame costs little, so the longer ones count more.
 */
static void learn(int64_t *estimate, int64_t time)
{
    *estimate = greater(time + 1, *estimate - (*estimate - time) / 4);
}

static bool fits(Parent *parent, const Frame *frame, int64_t span, int64_t time)
{
    const int64_t expected = *first_call_ns(parent, frame->then, frame->depth);
    if (parent->policy != SPMT_AUTO)
        return parent->policy == SPMT_EAGER || random_below(parent, 4) == 0;
    const int64_t age = time - frame->began;
    const int64_t left = expected ? greater(expected - age, age / 2) : parent->shortest_chunk + age;
    const bool is_lowest =
        expected && age < expected / 2 &&
        *first_call_ns(parent, frame->then, frame->depth + 1) < parent->shortest_chunk;
    return left >= parent->shortest_chunk && (left <= 2 * span || is_lowest);
}

static spmt_advice advise(Parent *parent, const Frame *frame)
{
    enum { SECOND = 1000000 };
    const void *const site = (const void *)frame->then;
    if (parent->policy != SPMT_AUTO)
        return (spmt_advice){1, true, false};
    spmt_controller_note_chunk(parent->controller, site, SECOND, (int64_t)SECOND * MICROSECOND);
    return spmt_controller_advise(parent->controller, site, SPMT_UNKNOWN_ITERATIONS);
}

static __attribute__((noinline)) void poll(Parent *parent, int64_t time)
{
    Recursion *const recursion = &parent->recursion;
    const Frame *const youngest = &recursion->frames[recursion->height - 1];
    const spmt_advice advice = advise(parent, youngest);
    const int64_t span = (int64_t)advice.iterations * MICROSECOND;
    if (!advice.should_fork || !children_are_available(parent, youngest->top - 1))
        return;
    for (uint32_t height = 0; height < recursion->height; height++) {
        Frame *const frame = &recursion->frames[height];
        if (claim_holds(parent, frame->claim) || frame->top >= parent->stack.end ||
            !fits(parent, frame, span, time))
            continue;
        const Task task = {run_chunk,
                           {SEQUENCE, (spmt_function *)frame->then, .env = frame->env, .to = 1},
                           .top = frame->top,
                           .boundary = page_down(frame->top - LIBRARY_FRAMES),
                           .height = height,
                           .depth = frame->depth + (frame->depth < MOST_FRAMES),
                           .is_on_trial = advice.is_on_trial};
        children_check_stack(parent);
        frame->claim = children_fork(parent, &task);
        return;
    }
}

/* Sequences within it are two plain calls. */
static __attribute__((noinline)) void run_short(Parent *parent, void (*first)(void *), void *a,
                                                void (*then)(void *), void *b, int64_t *estimate)
{
    Recursion *const recursion = &parent->recursion;
    const int64_t began = ++parent->short_sequences % UNTIMED_SEQUENCES ? 0 : now();
    recursion->floor = (uintptr_t)__builtin_frame_address(0);
    first(a);
    then(b);
    recursion->floor = 0;
    if (began)
        learn(estimate, (now() - began) / 2);
}

/* Gives the height for a frame at `top`. Any that are no higher in the stack have been left. */
static uint32_t drop_frames_left(Recursion *recursion, uintptr_t top)
{
    while (recursion->height && recursion->frames[recursion->height - 1].top <= top)
        recursion->height--;
    if (top >= recursion->root || !recursion->depth) {
        recursion->root = top;
        recursion->depth = 0;
    }
    return recursion->height;
}

/* Whether the second call has been made. */
static __attribute__((noinline)) bool join_second(Parent *parent, const Frame *frame,
                                                  void (*then)(void *), void *b, uintptr_t top)
{
    const Work work = {SEQUENCE, (spmt_function *)then, .env = b, .to = 1};
    Cursor at = {0, GOING};
    if (frame->top == top && join(parent, frame->claim, &work, &at))
        at = join_resume(parent);
    return at.index;
}

void spmt_run_sequence(void (*first)(void *), void *a, void (*then)(void *), void *b)
{
    Parent *const parent = parent_enter();
    const uintptr_t top = (uintptr_t)__builtin_frame_address(0);
    if (parent && !parent->is_live && !child.is_child)
        parent->recursion.floor = SIZE_MAX;
    if (!parent || top < parent->recursion.floor) {
        first(a);
        then(b);
        return;
    }
    Recursion *const recursion = &parent->recursion;
    const uint32_t height = drop_frames_left(recursion, top), depth = recursion->depth;
    int64_t *const estimate = first_call_ns(parent, then, depth);
    if (height == MOST_FRAMES || (*estimate && *estimate < trifle(parent))) {
        run_short(parent, first, a, then, b, estimate);
        return;
    }
    const int64_t began = now();
    recursion->frames[height] = (Frame){then, b, top, began, .depth = depth};
    recursion->height = height + 1;
    recursion->depth = depth + (depth < MOST_FRAMES);
    if (!child.is_child)
        poll(parent, began);
    first(a);
    learn(estimate, now() - began);
    recursion->height = height;
    recursion->depth = depth + (depth < MOST_FRAMES);
    const bool is_done = !child.is_child && recursion->frames[height].claim.child &&
                         join_second(parent, &recursion->frames[height], then, b, top);
    if (!is_done && depth == MOST_FRAMES) {
        then(b); /* A tail call, so that a long list needs no deep stack. */
        return;
    }
    if (!is_done)
        then(b);
    recursion->height = height;
    recursion->depth = depth;
}
