/* A child's life on a worker. */
#include "libspmt/native/child.h"

#include <limits.h>
#include <spmt/simulation.h>
#include <stdlib.h>

#include "libspmt/native/faults.h"
#include "libspmt/native/grain.h"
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
    LEAST_PATIENCE = 500000, /* In nanoseconds. */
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
    worker->runner.view = view_of_this_thread();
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
    AO_store(&worker->is_in_library, true);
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
    const bool is_needless =
        worker->runner.journal && (stop == SPMT_STOP_DOOMED || stop == SPMT_STOP_TRIAL);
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

static int64_t barrier_time(const Worker *worker)
{
    return worker->barriers * BARRIER_NANOSECONDS +
           (int64_t)spmt_child_lines(worker->runner.child) * LINE_NANOSECONDS;
}

/* The parent finishes a suspended call in its twin, where the barriers are still calls. If they are
 * most of its time, then running all of it afresh as plain code is sooner done. */
static bool is_a_burden(const Worker *worker, int64_t time)
{
    return process_policy() == SPMT_AUTO && !worker->runner.journal &&
           worker->fiber->iterations < FEW_ITERATIONS && worker->barriers >= BARRIERS_PER_REVIEW &&
           2 * barrier_time(worker) > time;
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
    if (is_due_for_review(worker) && is_a_burden(worker, spmt_now() - worker->started_at))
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
    grain_set_gate(current_runner());
    return height;
}

/* A child that has run as many long iterations as its parent has to is about to be joined. Another
 * might keep the parent waiting throughout, for arithmetic has no polls. */
static void linger(const Worker *worker)
{
    const int64_t now = spmt_now(), time = (now - worker->started_at) / worker->fiber->iterations;
    while (!spmt_poll_is_due(worker->runner.context, false) && spmt_now() - now < time / 8)
        _mm_pause();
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

/* The fiber's function. What follows the loop is machine code in the parent's stack. */
static void go_on(void)
{
    Worker *const worker = (Worker *)current_runner();
    child_leave_library(worker);
    if (worker->fiber->iterations)
        poll(worker, false);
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
    runner->journal = frame->is_journaled ? &fiber->journal : NULL;
    runner->context = spmt_child_context(child);
    runner->child = child;
    runner->fuel = FUEL;
    view_show(runner->view, runner->journal ? NULL : runner->buffer, runner->direct);
    AO_store(&worker->is_hopeless, false);
    AO_store(&worker->patience_ends, 0);
    AO_store(&worker->is_in_library, true);
    worker->fiber = fiber;
    worker->may_read_ahead = !AO_load(&parent->doubts);
    worker->floor = height_of(runner, frame);
    worker->barriers = worker->next_review = 0;

    frame->cursor = frame->next;
    frame->fiber = fiber;
    frame->began = 0;
    fiber->has_journal = frame->is_journaled;
    if (fiber->has_journal)
        journal_open(&fiber->journal, frame->cursor);
    return spmt_buffer_copy(runner->buffer, &runner->conditions, &parent->runner.conditions,
                            sizeof runner->conditions, SPMT_COPY_TO_PRIVATE);
}

/* A child with a journal leaves an iteration that it may not finish, and goes on with the next. */
static bool passes_over_iteration(Worker *worker)
{
    Fiber *const fiber = worker->fiber;
    Frame *const frame = frame_at(&worker->runner, worker->floor);
    const bool is_refused = fiber->stop == SPMT_STOP_UNSAFE || fiber->stop == SPMT_STOP_MEMORY ||
                            fiber->stop == SPMT_STOP_EXCEPTION;
    if (!fiber->has_journal || !is_refused || frame->cursor == fiber->journal.end)
        return false;
    journal_end_iteration(&fiber->journal, DEED_GIVE_UP);
    worker->runner.context->frames.top = (char *)(frame + 1);
    fiber_restart(fiber, go_on);
    return true;
}

/* The journal is all that the child commits. */
static void hand_over_journal(Worker *worker)
{
    Fiber *const fiber = worker->fiber;
    Frame *const frame = frame_at(&worker->runner, worker->floor);
    worker->runner.context->frames.top = (char *)(frame + 1);
    frame->cursor = fiber->journal.end;
    fiber->conditions = worker->runner.conditions;
    if (fiber->journal.end == fiber->journal.first)
        fiber->stop = SPMT_GO_ON;
}

static void hand_over_fiber(Worker *worker)
{
    Fiber *const fiber = worker->fiber;
    const int64_t time = spmt_now() - worker->started_at;
    fiber->worth = time - barrier_time(worker) > time / 8 ? time - barrier_time(worker) : time / 8;
    if (fiber->stop != SPMT_STOP_FINISHED && is_a_burden(worker, time))
        fiber->stop = SPMT_GO_ON;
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
    bool has_survived;
    do {
        has_survived = guard(resume, fiber, context);
        AO_store(&worker->is_in_library, true);
    } while (has_survived && passes_over_iteration(worker));
    fiber->float_flags = float_flags();

    if (!has_survived) {
        fiber_discard_stack(fiber);
        fiber->stop = SPMT_GO_ON;
    }
    if (fiber->has_journal)
        hand_over_journal(worker);
    else
        hand_over_fiber(worker);
    if (fiber->has_journal || fiber->stop == SPMT_GO_ON)
        spmt_buffer_clear(worker->runner.buffer); /* Spares the parent a validation. */
    *frame = worker->runner.context->frames.top;
    return fiber->stop;
}

/* Nothing vouches for a child with a journal, so its parent waits only as long as it had run. */
static bool is_overdue(Worker *worker)
{
    const int64_t now = spmt_now(), time = now - (int64_t)AO_load((AO_t *)&worker->started_at);
    AO_compare_and_swap(&worker->patience_ends, 0, (AO_t)(now + time + LEAST_PATIENCE));
    return AO_load((AO_t *)&worker->runner.journal) &&
           now > (int64_t)AO_load(&worker->patience_ends);
}

/* With no mask, the child's next access misses in line and finds its fuel gone. */
void interrupt_child(void *state, bool is_hopeless, void *context)
{
    (void)context;
    Worker *const worker = state;
    AO_store((volatile AO_t *)&worker->runner.fuel, 0);
    AO_store((volatile AO_t *)&worker->runner.view->buffer.index_mask, 0);
    if (is_hopeless || is_overdue(worker)) {
        AO_store(&worker->is_hopeless, true);
        faults_interrupt(worker->thread);
    }
}
