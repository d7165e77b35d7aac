/* A child's life on a worker. */
#include "libspmt/native/child.h"

#include <limits.h>
#include <spmt/simulation.h>
#include <stdlib.h>

#include "libspmt/native/faults.h"
#include "libspmt/native/machine.h"
#include "libspmt/native/parent.h"
#include "libspmt/native/process.h"
#include "libspmt/native/twins.h"

enum {
    FUEL = 128,
    DEEPEST_STACK = 1 << 20,
    BARRIERS_PER_REVIEW = 16 * FUEL,
    BARRIER_NANOSECONDS = 3, /* These two are rough. They only decide what is worth keeping. */
    LINE_NANOSECONDS = 60,
    FEW_ITERATIONS = 4,
    SHALLOW_FRAMES = 4,
};

void *start_worker(void *context)
{
    (void)context;
    Worker *const worker = aligned_alloc(_Alignof(Worker), sizeof *worker);
    if (!worker)
        return NULL;
    *worker = (Worker){.thread = pthread_self(), .signal_stack = faults_start_worker()};
    if (!worker->signal_stack) {
        free(worker);
        return NULL;
    }
    this_runner = &worker->runner;
    return worker;
}

void end_worker(void *worker, void *context)
{
    (void)context;
    this_runner = NULL;
    faults_end_worker(((Worker *)worker)->signal_stack);
    free(worker);
}

/* Not inlined, so that no caller can keep a worker's thread-local address across it. */
__attribute__((noinline)) void become_parent(spmt_stop cause)
{
    Worker *const worker = as_worker(current_runner());
    if (!worker)
        return;
    AO_store(&worker->is_in_library, true);
    worker->fiber->stop = cause;
    fiber_suspend(worker->fiber);
}

void child_give_up(void)
{
    become_parent(SPMT_GO_ON);
    abort(); /* An aborted child is never resumed. */
}

static bool is_too_deep(const Worker *worker)
{
    const char *const top = worker->fiber->stack + worker->fiber->stack_bytes;
    return top - (char *)__builtin_frame_address(0) > DEEPEST_STACK;
}

bool child_enter_library(Worker *worker)
{
    if (is_too_deep(worker))
        return false;
    AO_store(&worker->is_in_library, true);
    AO_compiler_barrier();
    return true;
}

void child_leave_library(Worker *worker)
{
    AO_compiler_barrier();
    AO_store(&worker->is_in_library, false);
}

static void poll_slowly(Worker *worker, bool is_on_entry)
{
    spmt_stop stop = SPMT_STOP_STACK_FULL;
    if (child_enter_library(worker)) {
        stop =
            spmt_child_poll(worker->runner.child, worker->runner.context->frames.top, is_on_entry);
        child_leave_library(worker);
    }
    if (stop != SPMT_GO_ON)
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

static int64_t barrier_time(const Worker *worker)
{
    return worker->barriers * BARRIER_NANOSECONDS +
           (int64_t)spmt_child_lines(worker->runner.child) * LINE_NANOSECONDS;
}

/* The parent finishes a suspended call in its twin, where the barriers are still calls. If they are
 * most of its time, then running all of it afresh as plain code is sooner done. */
static bool is_a_burden(const Worker *worker, int64_t time)
{
    return process_policy() == SPMT_AUTO && worker->fiber->iterations < FEW_ITERATIONS &&
           worker->barriers >= BARRIERS_PER_REVIEW && 2 * barrier_time(worker) > time;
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
    if (is_due_for_review(worker) && is_a_burden(worker, spmt_now() - worker->started_at))
        child_give_up();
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
    if (kind == SEQUENCE && height - worker->floor <= SHALLOW_FRAMES * sizeof(Frame))
        poll_for_heir(worker);
    else if (kind == SEQUENCE)
        poll(worker, true);
    return height;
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
    do {
        const long i = frame->cursor++;
        worker->fiber->iterations += is_forked_here;
        if (call_body(kind, twin, i, env)) {
            mark_exit(frame_at(current_runner(), height), i);
            return;
        }
        if (current_runner() != &worker->runner)
            return;
        poll(worker, false);
    } while (current_runner() == &worker->runner && frame->cursor < frame->next);
}

/* The slices matter only to a grandchild, which would start after one. */
static void plan_slice(Worker *worker, Frame *frame)
{
    const unsigned long half = iterations_left(frame) - iterations_left(frame) / 2;
    const unsigned long length = frame->length && frame->length < half ? frame->length : half;
    frame->next = (long)((unsigned long)frame->cursor + length);
    frame->is_open = frame->next < frame->to;
    if (frame->is_open && height_of(&worker->runner, frame) == worker->floor)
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

/* The fiber's function. What follows the loop is machine code in the parent's stack. */
static void go_on(void)
{
    Worker *const worker = (Worker *)current_runner();
    child_leave_library(worker);
    child_iterate(worker->floor);
    become_parent(SPMT_STOP_FINISHED);
}

static bool resume(void *fiber)
{
    fiber_resume(fiber);
    return true;
}

static bool prepare(Worker *worker, spmt_child *child, Frame *frame)
{
    Runner *const runner = &worker->runner;
    const Parent *const parent = spmt_child_thread(child);
    Fiber *const fiber = fiber_get(parent->machine_stack_bytes, go_on);
    if (!fiber)
        return false;
    spmt_child_set_effects(child, fiber);
    fiber->stop = SPMT_GO_ON;

    runner->direct = (Range){(uintptr_t)fiber->stack, fiber->stack_bytes};
    runner->buffer = spmt_child_buffer(child);
    runner->context = spmt_child_context(child);
    runner->child = child;
    runner->fuel = FUEL;
    AO_store(&worker->is_hopeless, false);
    AO_store(&worker->is_in_library, true);
    worker->fiber = fiber;
    worker->floor = height_of(runner, frame);
    worker->barriers = worker->next_review = 0;

    frame->cursor = frame->next;
    frame->fiber = fiber;
    frame->began = 0;
    return spmt_buffer_copy(runner->buffer, &runner->conditions, &parent->runner.conditions,
                            sizeof runner->conditions, SPMT_COPY_TO_PRIVATE);
}

spmt_stop run_child(spmt_child *child, void **frame, void *state, void *context)
{
    Worker *const worker = state;
    if (!prepare(worker, child, *frame))
        return SPMT_GO_ON;
    Fiber *const fiber = worker->fiber;
    faults_keep_handlers();
    set_float_mode(worker->runner.conditions.float_mode);
    worker->started_at = spmt_now();
    const bool has_survived = guard(resume, fiber, context);
    AO_store(&worker->is_in_library, true);
    fiber->float_flags = float_flags();

    const int64_t time = spmt_now() - worker->started_at;
    fiber->worth = time - barrier_time(worker) > time / 8 ? time - barrier_time(worker) : time / 8;
    if (!has_survived)
        fiber_discard_stack(fiber);
    if (!has_survived || (fiber->stop != SPMT_STOP_FINISHED && is_a_burden(worker, time)))
        fiber->stop = SPMT_GO_ON;
    if (fiber->stop == SPMT_GO_ON)
        spmt_buffer_clear(worker->runner.buffer); /* Spares the parent a validation. */
    *frame = worker->runner.context->frames.top;
    return fiber->stop;
}

void interrupt_child(void *state, bool is_hopeless, void *context)
{
    (void)context;
    Worker *const worker = state;
    AO_store((volatile AO_t *)&worker->runner.fuel, 0);
    if (is_hopeless) {
        AO_store(&worker->is_hopeless, true);
        faults_interrupt(worker->thread);
    }
}
