/* Starts a child on its fiber, and hands what it did to its parent. */
#include "libspmt/native/worker.h"

#include <spmt/simulation.h>
#include <stdlib.h>

#include "libspmt/native/child.h"
#include "libspmt/native/faults.h"
#include "libspmt/native/machine.h"
#include "libspmt/native/parent.h"

enum { LEAST_PATIENCE = 500000 }; /* In nanoseconds. */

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

static bool resume(void *fiber)
{
    fiber_resume(fiber);
    return true;
}

static bool prepare(Worker *worker, spmt_child *child, Frame *frame)
{
    Runner *const runner = &worker->runner;
    const Parent *const parent = spmt_child_thread(child);
    Fiber *const fiber = fiber_get(parent->machine_stack_bytes, child_go_on);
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
    AO_store(&worker->runner.is_hopeless, false);
    AO_store(&worker->patience_ends, 0);
    AO_store(&worker->runner.is_in_library, true);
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
    fiber_restart(fiber, child_go_on);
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
    fiber->worth =
        time - child_barrier_time(worker) > time / 8 ? time - child_barrier_time(worker) : time / 8;
    if (fiber->stop == SPMT_STOP_DOOMED)
        parent_note_conflict(spmt_child_thread(worker->runner.child));
    if (fiber->stop != SPMT_STOP_FINISHED && child_is_a_burden(worker, time))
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
        AO_store(&worker->runner.is_in_library, true);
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
        AO_store(&worker->runner.is_hopeless, true);
        faults_interrupt(worker->thread);
    }
}
