/* What a child does on its fiber: its loops, its polls, and its stops. */
#include "libspmt/native/child.h"

#include <limits.h>
#include <spmt/simulation.h>
#include <spmt/sync.h>
#include <stdlib.h>

#include "libspmt/native/grain.h"
#include "libspmt/native/machine.h"
#include "libspmt/native/parent.h"
#include "libspmt/native/process.h"
#include "libspmt/native/twins.h"

enum {
    DEEPEST_STACK = 1 << 20,
    BARRIERS_PER_REVIEW = 16 * FUEL,
    BARRIER_NANOSECONDS = 3, /* These two are rough. They only decide what is worth keeping. */
    LINE_NANOSECONDS = 60,
    FEW_ITERATIONS = 4,
    SHALLOW_FRAMES = 4,
    LEAST_STAKE = 1000000, /* In nanoseconds. */
    CALM_PER_STAKE = 4,
};

static ptrdiff_t stack_used(const Worker *worker)
{
    return worker->fiber->stack + worker->fiber->stack_bytes - (char *)__builtin_frame_address(0);
}

static bool is_too_deep(const Worker *worker)
{
    return stack_used(worker) > DEEPEST_STACK;
}

/* Not inlined, so that no caller can keep a worker's thread-local address across it. A child that
 * has recursed far between two polls would leave its parent too little of the fiber. */
__attribute__((noinline)) void become_parent(spmt_stop cause)
{
    Worker *const worker = as_worker(current_runner());
    if (!worker)
        return;
    AO_store(&worker->runner.is_in_library, true);
    worker->fiber->stop = stack_used(worker) > 2L * DEEPEST_STACK ? SPMT_GO_ON : cause;
    fiber_suspend(worker->fiber);
}

void child_give_up(spmt_stop cause)
{
    become_parent(cause);
    abort();
}

bool child_enter_library(Worker *worker)
{
    if (is_too_deep(worker))
        return false;
    AO_store(&worker->runner.is_in_library, true);
    AO_compiler_barrier();
    return true;
}

void child_leave_library(Worker *worker)
{
    AO_compiler_barrier();
    AO_store(&worker->runner.is_in_library, false);
}

static void poll_slowly(Worker *worker, bool is_on_entry)
{
    spmt_stop stop = SPMT_STOP_STACK_FULL;
    if (child_enter_library(worker)) {
        stop =
            spmt_child_poll(worker->runner.child, worker->runner.context->frames.top, is_on_entry);
        child_leave_library(worker);
    }
    /* A journal is never doomed as a whole, and this host rations its children itself. */
    const bool is_needless =
        stop == SPMT_STOP_TRIAL || (stop == SPMT_STOP_DOOMED && worker->runner.journal);
    if (stop != SPMT_GO_ON && !is_needless)
        become_parent(stop);
}

static inline void poll(Worker *worker, bool is_on_entry)
{
    if (spmt_child_poll_is_due(worker->runner.context, is_on_entry))
        poll_slowly(worker, is_on_entry);
}

/* Where an idle worker could well be given a grandchild. */
static void poll_for_heir(Worker *worker)
{
    worker->runner.context->fuel = 0;
    poll(worker, true);
}

int64_t child_barrier_time(const Worker *worker)
{
    return worker->barriers * BARRIER_NANOSECONDS +
           (int64_t)spmt_child_lines(worker->runner.child) * LINE_NANOSECONDS;
}

/* The parent must commit the lines, and finish the call in its twin. If barriers are most of its
 * time, then running all of it afresh as plain code is sooner done. */
bool child_is_a_burden(const Worker *worker, int64_t time)
{
    return process_policy() == SPMT_AUTO && !worker->runner.journal &&
           worker->fiber->iterations < FEW_ITERATIONS && worker->barriers >= BARRIERS_PER_REVIEW &&
           2 * child_barrier_time(worker) > time;
}

static bool is_due_for_review(Worker *worker)
{
    if (worker->barriers < worker->next_review)
        return false;
    worker->next_review = worker->barriers + BARRIERS_PER_REVIEW;
    return true;
}

void burn_fuel(long barriers)
{
    Runner *const runner = current_runner();
    Worker *const worker = as_worker(runner);
    runner->fuel = worker ? runner->fuel - barriers : LONG_MAX;
    if (runner->fuel >= 0)
        return;
    worker->barriers += FUEL - runner->fuel;
    runner->fuel = FUEL;
    if (!runner->journal)
        runner->view->buffer.index_mask = runner->buffer->index_mask;
    if (is_due_for_review(worker) && child_is_a_burden(worker, spmt_now() - worker->started_at))
        child_give_up(SPMT_GO_ON);
    if (is_too_deep(worker))
        become_parent(SPMT_STOP_STACK_FULL);
    else
        poll(worker, false);
}

spmt_function *twin_or_plain(spmt_function *function)
{
    spmt_function *const twin = current_runner()->child ? twin_of(function) : NULL;
    if (!twin)
        become_parent(SPMT_STOP_UNSAFE);
    return twin ? twin : function;
}

/* A child near the root of a recursion is not joined for long, and one conflict loses all its work.
 * So it stakes only a share of the time for which things have been calm, provided that its parent
 * is passing younger frames to fork at instead. What it reads of the parent's is only a hint. */
static bool has_staked_enough(Worker *worker)
{
    const int64_t now = worker->runner.grain.reviewed_at;
    if (now == worker->looked_at || now - worker->started_at < LEAST_STAKE ||
        frame_at(&worker->runner, worker->floor)->kind != SEQUENCE)
        return false;
    worker->looked_at = now;
    const Parent *const parent = spmt_child_thread(worker->runner.child);
    const spmt_frames *const frames = &parent->context.frames;
    const int64_t calm_since = (int64_t)AO_load(&parent->calm_since);
    return now - worker->started_at > (now - calm_since) / CALM_PER_STAKE &&
           now - (int64_t)spmt_peek(&parent->runner.grain.reviewed_at, 8) < LEAST_STAKE &&
           spmt_peek(&frames->top, 8) > spmt_peek(&frames->watermark, 8) + 3 * sizeof(Frame);
}

size_t child_push(Kind kind, spmt_function *body, void *env, long from, long to)
{
    Worker *const worker = as_worker(current_runner());
    Frame *const frame =
        is_too_deep(worker) ? NULL : push_frame(&worker->runner, kind, body, env, from, to);
    if (!frame) {
        become_parent(SPMT_STOP_STACK_FULL);
        return NO_FRAME;
    }
    const size_t height = height_of(&worker->runner, frame);
    if (has_staked_enough(worker))
        become_parent(SPMT_STOP_TRIAL);
    else if (kind == SEQUENCE && height - worker->floor <= SHALLOW_FRAMES * sizeof(Frame))
        poll_for_heir(worker);
    else if (kind == SEQUENCE)
        poll(worker, true);
    grain_set_gate(current_runner());
    return height;
}

/* A child that has run as many long iterations as its parent has to is about to be joined. Another
 * might keep the parent waiting throughout, for arithmetic has no polls. */
static void linger(const Worker *worker)
{
    const int64_t now = spmt_now(), time = (now - worker->started_at) / worker->fiber->iterations;
    while (!spmt_poll_is_due(worker->runner.context, false) && spmt_now() - now < time / 8)
        spmt_spin_hint();
}

/* Runs from `cursor` to `next`, unless the loop exits or the caller becomes the parent. */
static void run_slice(Worker *worker, size_t height)
{
    Frame *const frame = frame_at(&worker->runner, height);
    const Kind kind = frame->kind;
    void *const env = frame->env;
    spmt_function *const twin = twin_of(frame->body);
    if (!twin) {
        become_parent(SPMT_STOP_UNSAFE);
        return;
    }
    const bool is_forked_here = height == worker->floor;
    Journal *const journal = is_forked_here ? worker->runner.journal : NULL;
    const long last_of_match = is_forked_here && frame->length ? (long)frame->length : -1;
    do {
        if (journal && !journal_has_room(journal))
            child_give_up(SPMT_STOP_BUFFER_FULL);
        const long i = frame->cursor++;
        worker->fiber->iterations += is_forked_here;
        if (call_body(kind, twin, i, env)) {
            if (journal) /* The parent will find the exit for itself. */
                child_give_up(SPMT_STOP_FINISHED);
            mark_exit(frame_at(current_runner(), height), i);
            return;
        }
        if (current_runner() != &worker->runner)
            return;
        if (journal)
            journal_end_iteration(journal, DEED_FINISH);
        if (worker->fiber->iterations == last_of_match && frame->cursor < frame->to)
            linger(worker);
        poll(worker, false);
    } while (current_runner() == &worker->runner && frame->cursor < frame->next);
}

/* The slices matter only to a grandchild, which would start after one. */
static void plan_slice(Worker *worker, Frame *frame)
{
    const unsigned long half = iterations_left(frame) - iterations_left(frame) / 2;
    const unsigned long length = frame->length && frame->length < half ? frame->length : half;
    frame->next = (long)((unsigned long)frame->cursor + length);
    const bool is_forked_here = height_of(&worker->runner, frame) == worker->floor;
    frame->is_open = frame->next < frame->to && (is_forked_here || !worker->runner.journal);
    if (frame->is_open && is_forked_here)
        poll_for_heir(worker);
    else
        poll(worker, true);
}

void child_iterate(size_t height)
{
    for (Worker *worker; (worker = as_worker(current_runner()));) {
        Frame *const frame = frame_at(&worker->runner, height);
        if (!is_over(frame) && frame->cursor < frame->next)
            run_slice(worker, height);
        else if (has_child(&worker->runner, frame))
            become_parent(SPMT_STOP_OWN_CHILD);
        else if (!is_over(frame))
            plan_slice(worker, frame);
        else
            return;
    }
}

/* What follows the loop is machine code in the parent's stack. */
void child_go_on(void)
{
    Worker *const worker = (Worker *)current_runner();
    child_leave_library(worker);
    if (worker->fiber->iterations)
        poll(worker, false);
    child_iterate(worker->floor);
    become_parent(SPMT_STOP_FINISHED);
}
