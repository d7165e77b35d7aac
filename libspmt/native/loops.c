/* Offers loops to the controller, and shares their chunks out among children. */
#include <assert.h>
#include <spmt/recording.h>
#include <spmt/simulation.h>

#include "libspmt/native/children.h"
#include "libspmt/native/iteration.h"
#include "libspmt/native/join.h"
#include "libspmt/native/parent.h"

/* A parent looks at the clock at least so many times in a chunk, and its last child may run that
 * many chunks, squared.
 */
enum { STEPS = 8, MOST_RANDOM_LENGTH = 32, UNTIMED_LOOPS = 64 };

static uint64_t distance(long from, long to)
{
    return (uint64_t)to - (uint64_t)from;
}

/* At most `to`. A long chunk ends where vectorised code can go on aligned. */
static long end_of_chunk(long from, uint64_t count, long to)
{
    enum { ALIGNMENT = 64, LONG_CHUNK = 16 * ALIGNMENT };
    const uint64_t end = (uint64_t)from + count;
    return count >= distance(from, to) ? to
                                       : (long)(count < LONG_CHUNK ? end : end - end % ALIGNMENT);
}

static void note_chunk(Parent *parent, Site *site, uint64_t iterations, int64_t time)
{
    if (!iterations)
        return;
    site->picoseconds = 1 + time * 1000 / (int64_t)iterations;
    site->dearest = greater(site->picoseconds, site->dearest - site->dearest / STEPS);
    spmt_controller_note_chunk(parent->controller, (const void *)site->body, iterations, time);
}

/* Ends the plain chunk that was being timed, if the loop has come to its end. */
static void note_plain_chunk(Parent *parent, Site *site, long i, int64_t now)
{
    if (site->chunk_began && site->chunk_to == i)
        note_chunk(parent, site, distance(site->chunk_from, i), now - site->chunk_began);
    site->chunk_began = 0;
}

/* A loop of few iterations would lose more by timing one than trying may cost. A call by pointer
 * must be a small part of an iteration. */
static bool is_long_enough(const Parent *parent, const Site *site, uint64_t iterations,
                           uint64_t left)
{
    if (!site->picoseconds)
        return left < (uint64_t)(WHOLE_SHARE / parent->exploration);
    return site->picoseconds / 1000 >= parent->shortest_iteration &&
           left - iterations > iterations / 2 &&
           iterations >= (uint64_t)(parent->shortest_chunk * 500 / site->picoseconds);
}

static spmt_advice advise(Parent *parent, Site *site, long i, long to, uintptr_t top)
{
    const uint64_t left = distance(i, to);
    if (parent->policy != SPMT_AUTO) {
        const uint64_t length = 1 + random_below(parent, MOST_RANDOM_LENGTH);
        return (spmt_advice){length < left - left / 2 ? length : left - left / 2,
                             left > 1 && children_are_available(parent, top), false};
    }
    spmt_advice advice = spmt_controller_advise(parent->controller, (const void *)site->body,
                                                to == LONG_MAX ? SPMT_UNKNOWN_ITERATIONS : left);
    const bool is_allowed = advice.should_fork;
    advice.should_fork = is_allowed && advice.iterations < left &&
                         is_long_enough(parent, site, advice.iterations, left) &&
                         children_are_available(parent, top);
    if (!advice.should_fork && parent->observed && advice.iterations < left)
        spmt_record_refusal(parent->observed,
                            is_allowed ? SPMT_REFUSAL_NO_GAIN : SPMT_REFUSAL_BUDGET);
    /* Nothing can cut a plain chunk short, so it allows for iterations that turn dear again. */
    if (!advice.should_fork && site->dearest)
        advice.iterations =
            (uint64_t)lesser((int64_t)advice.iterations, 1 + parent->trial * 1000 / site->dearest);
    return advice;
}

static long begin_plain_chunk(Site *site, long i, long end, int64_t now)
{
    site->chunk_began = now;
    site->chunk_from = i;
    return site->chunk_to = end;
}

/* Loops that start in quick succession are mostly not timed, as far as a chunk that was. */
static __attribute__((noinline)) long plan(Parent *parent, Site *site, bool is_start, long i,
                                           long to)
{
    const int64_t now = spmt_now();
    if (is_start) {
        const bool is_frequent = now - site->started_at <
                                 parent->tuning.trifle * (1 + site->was_frequent * UNTIMED_LOOPS);
        site->was_frequent = is_frequent && parent->policy == SPMT_AUTO;
        site->untimed_loops = site->was_frequent ? UNTIMED_LOOPS : 0;
        site->started_at = now;
        site->chunk_began = 0;
    }
    note_plain_chunk(parent, site, i, now);
    const spmt_advice advice = advise(parent, site, i, to, (uintptr_t)__builtin_frame_address(0));
    if (advice.should_fork)
        return i;
    if (site->picoseconds)
        site->untimed_length = parent->shortest_chunk * 1000 / site->picoseconds + 1;
    else
        site->untimed_length = 1;
    return begin_plain_chunk(site, i, end_of_chunk(i, advice.iterations, to), now);
}

long spmt_plain_until(spmt_function *body, long from, long i, long to)
{
    Parent *const parent = child.is_child ? NULL : parent_enter();
    if (!parent || !parent->is_live || i >= to)
        return to;
    Site *const site = site_of(parent, body);
    if (i != from || !site->untimed_loops)
        return plan(parent, site, i == from, i, to);
    site->untimed_loops--;
    site->chunk_began = 0;
    return end_of_chunk(i, (uint64_t)site->untimed_length, to);
}

bool spmt_is_child(void)
{
    return child.is_child;
}

static Cursor share_all(const Work *work, Cursor at);

/* Iterations may turn far dearer than those that were timed, or cheaper for the child. What is left
 * of the chunk is then shared as a loop of its own. */
static Cursor run_own_chunk(Parent *parent, const Work *work, Cursor at, long end, Claim claim)
{
    const int64_t began = spmt_now();
    const Site site = *site_of(parent, work->body);
    const uint64_t length = distance(at.index, end);
    const int64_t planned = (int64_t)length * site.picoseconds / 1000;
    const uint64_t step = (uint64_t)lesser((int64_t)(length / STEPS),
                                           parent->tuning.spin * 1000 / (site.dearest + 1)) +
                          1;
    const long first = at.index;
    int64_t time = 0;
    for (bool is_on_plan = true; at.node && at.index < end && is_on_plan;) {
        at = run_until(work, at, end_of_chunk(at.index, step, end));
        time = spmt_now() - began;
        const int64_t left =
            (int64_t)((__int128_t)time * distance(at.index, end) / (distance(first, at.index) + 1));
        is_on_plan = parent->policy != SPMT_AUTO ||
                     (time <= 2 * planned + parent->trial &&
                      (left < 2 * parent->trial || !claim_has_finished(parent, claim)));
    }
    if (parent->is_live)
        note_chunk(parent, site_of(parent, work->body), distance(first, at.index), time);
    Work rest = *work;
    rest.to = end;
    return share_all(&rest, at);
}

/* One chunk for the parent, and then one for each child. */
typedef struct Round {
    size_t count;
    Claim claims[MOST_CHILDREN];
    long firsts[MOST_CHILDREN];
} Round;

/* The last child goes on until it is joined. */
static void fork_round(Parent *parent, Task *task, spmt_advice advice, long first, Round *round)
{
    const long to = task->work.to;
    round->count = 0;
    for (; first < to && round->count < parent->workers; round->count++) {
        const bool is_last = round->count + 1 == parent->workers && parent->policy == SPMT_AUTO;
        task->first = first;
        task->work.to = end_of_chunk(first, advice.iterations * (is_last ? STEPS * STEPS : 1), to);
        task->is_on_trial = advice.is_on_trial;
        round->firsts[round->count] = first;
        round->claims[round->count] = children_fork(parent, task);
        if (!round->claims[round->count].child)
            break;
        first = task->work.to;
    }
    task->work.to = to;
}

/* A suspended iteration is mostly done, so it does not count in the parent's chunk. */
static void plan_round(Parent *parent, Task *task, bool is_suspended, Round *round)
{
    const Cursor at = task->cursor;
    const long to = task->work.to;
    round->count = 0;
    if (!at.node || at.index >= to || !parent->is_live)
        return;
    Site *const site = site_of(parent, task->work.body);
    const spmt_advice advice = advise(parent, site, at.index, to, task->top);
    const long first = end_of_chunk(at.index, advice.iterations, to);
    if (advice.should_fork)
        fork_round(parent, task, advice, first + (is_suspended && distance(first, to) > 1), round);
}

/* The next round is forked before a suspended iteration is resumed, since that may be long. */
static __attribute__((noinline)) Cursor run_rounds(Parent *parent, const Work *work, Cursor at,
                                                   uintptr_t top)
{
    Task task = {run_chunk,
                 *work,
                 .top = top,
                 .boundary = top - PAGE,
                 .height = parent->recursion.height,
                 .depth = parent->recursion.depth,
                 .series = ++parent->series};
    Round round;
    bool is_suspended = false;
    for (;;) {
        task.cursor = at;
        plan_round(parent, &task, is_suspended, &round);
        if (!round.count)
            return is_suspended ? join_resume(parent) : at;
        for (size_t i = 0; i < round.count; i++) {
            if (is_suspended)
                at = join_resume(parent);
            at = i ? run_until(work, at, round.firsts[i])
                   : run_own_chunk(parent, work, at, round.firsts[i], round.claims[i]);
            if (!at.node)
                children_dismiss(parent, round.claims[i], SPMT_DISMISSED);
            is_suspended = join(parent, round.claims[i], work, &at);
        }
    }
}

/* Runs rounds for as long as they are advised. Their frames get a page to themselves, so that the
 * caller's page, where `env` is likely to be, stands still. */
static __attribute__((noinline)) Cursor share(Parent *parent, const Work *work, Cursor at)
{
    const uintptr_t frame = (uintptr_t)__builtin_frame_address(0),
                    top = page_down(frame - 2 * RED_ZONE);
    void *const padding = __builtin_alloca(frame - top);
    __asm__ volatile("" : : "r"(padding) : "memory");
    at = run_rounds(parent, work, at, top);
    __asm__ volatile("" : : "r"(padding) : "memory");
    return at;
}

/* Shares what it can, and gives the end of the plain chunk that is to follow. */
static long share_and_plan(const Work *work, Cursor *at)
{
    Parent *const parent = child.is_child ? NULL : parent_enter();
    if (!parent || !parent->is_live)
        return work->to;
    note_plain_chunk(parent, site_of(parent, work->body), at->index, spmt_now());
    if (children_are_available(parent, (uintptr_t)__builtin_frame_address(0))) {
        children_check_stack(parent);
        *at = share(parent, work, *at);
    }
    if (!at->node || at->index >= work->to || !parent->is_live)
        return work->to;
    Site *const site = site_of(parent, work->body);
    const spmt_advice advice =
        advise(parent, site, at->index, work->to, (uintptr_t)__builtin_frame_address(0));
    return begin_plain_chunk(site, at->index, end_of_chunk(at->index, advice.iterations, work->to),
                             spmt_now());
}

static Cursor share_all(const Work *work, Cursor at)
{
    while (at.node && at.index < work->to) {
        const long end = share_and_plan(work, &at);
        at = run_until(work, at, end);
    }
    return at;
}

spmt_slice spmt_share_loop(long from, long to, spmt_function *body, void *env, bool may_exit)
{
    const Work work = {may_exit ? LOOP_WITH_EXIT : LOOP, body, .env = env, .to = to};
    Cursor at = {from, GOING};
    const long end = share_and_plan(&work, &at);
    assert(at.index >= from && at.index <= end);
    return (spmt_slice){at.index, at.node ? end : at.index};
}

void spmt_share_list(void *node, void *(*next)(void *, void *), void (*body)(void *, void *),
                     void *env)
{
    const Work work = {LIST, (spmt_function *)body, next, env, LONG_MAX};
    share_all(&work, (Cursor){0, node});
}
