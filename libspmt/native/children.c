/* The parent's side of the mailbox. */
#include "libspmt/native/children.h"

#include <assert.h>
#include <errno.h>
#include <linux/futex.h>
#include <pthread.h>
#include <sched.h>
#include <spmt/recording.h>
#include <spmt/simulation.h>
#include <sys/single_threaded.h>

#include "libspmt/native/diversions.h"
#include "libspmt/native/names.h"
#include "libspmt/native/process.h"
#include "libspmt/native/spawn.h"
#include "libspmt/native/unwinding.h"

/* A child's stack is at most so large, and its parent must have so much left. */
#define LARGEST_STACK ((size_t)1 << 30)
#define LEAST_STACK (16 * PAGE)

/* The policies that look for faults wait so long for a child that has been told to stop. */
#define LONGEST_WAIT INT64_C(10000000000)

/* The C library's calls must not show: not in errno, and not as points of cancellation. */
typedef struct Discretion {
    int error, cancel_state;
} Discretion;

static Discretion begin_discretion(void)
{
    Discretion before = {.error = errno};
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &before.cancel_state);
    return before;
}

static void end_discretion(Discretion before)
{
    pthread_setcancelstate(before.cancel_state, NULL);
    errno = before.error;
}

Conditions conditions_of(const Parent *parent)
{
    return (Conditions){float_state(), image_version(&parent->image), parent->promises,
                        !__libc_single_threaded};
}

static State state_of(const Child *process)
{
    return (State)AO_int_load_acquire(&process->mailbox->state);
}

static void release_worker(Child *process)
{
    if (process->holds_worker)
        process_give_worker(process->worker);
    process->holds_worker = false;
}

static void end_process(Child *process)
{
    release_worker(process);
    spawn_end(process);
}

static void give_up(Parent *parent, const char *why)
{
    process_note(why);
    parent->workers = 0;
}

static void find_stack(Parent *parent)
{
    const Discretion discretion = begin_discretion();
    pthread_attr_t attributes;
    void *start = NULL;
    size_t bytes = 0;
    if (pthread_getattr_np(pthread_self(), &attributes) == 0) {
        pthread_attr_getstack(&attributes, &start, &bytes);
        pthread_attr_destroy(&attributes);
    }
    const uintptr_t end = (uintptr_t)start + bytes;
    parent->stack =
        (Range){page_up(bytes < LARGEST_STACK ? (uintptr_t)start : end - LARGEST_STACK), end};
    if (!bytes)
        give_up(parent, OUT_OF_MEMORY);
    end_discretion(discretion);
}

/* Not a coroutine's, and not one of which calls that were taken over have wasted much. */
static bool has_stack_for_child(Parent *parent, uintptr_t top)
{
    if (!parent->stack.end)
        find_stack(parent);
    if (top >= parent->taken_at)
        parent->taken_bytes = 0;
    return range_has(parent->stack, top) && top - parent->stack.start > LEAST_STACK &&
           parent->taken_bytes < (parent->stack.end - parent->stack.start) / 16;
}

void children_check_stack(Parent *parent)
{
    if (!is_on_threads_own_stack())
        give_up(parent, "sequential: a loop ran in a coroutine, or under a function that cannot "
                        "be unwound");
}

static bool is_free(const Child *process)
{
    return !process->ticket && (!process->mailbox || state_of(process) != RUNNING);
}

static Child *find_free(Parent *parent)
{
    Child *const end = parent->children + parent->child_count, *unborn = NULL;
    for (Child *process = parent->children; process < end; process++) {
        if (is_free(process) && process->mailbox)
            return process;
        unborn = !unborn && is_free(process) ? process : unborn;
    }
    return unborn || parent->child_count >= parent->workers + SPARE_CHILDREN ? unborn : end;
}

bool children_are_available(Parent *parent, uintptr_t top)
{
    if (!parent->workers || !has_stack_for_child(parent, top))
        return false;
    for (Child *process = parent->children; process < parent->children + parent->child_count;
         process++) {
        if (process->ticket && process->mailbox->order.stack.top <= top)
            children_dismiss(parent, (Claim){process, process->ticket}, SPMT_UNWOUND);
        if (process->ticket && state_of(process) == IDLE &&
            process->mailbox->report.stop == SPMT_STOP_DOOMED)
            children_settle(parent, process,
                            &(Verdict){SPMT_MISSPECULATED, true,
                                       .conflict_at = process->mailbox->report.stopped_by});
        if (process->holds_worker && (state_of(process) == IDLE || state_of(process) == GONE))
            release_worker(process);
        else if (process->holds_worker && !process->ticket && spawn_is_lost(process))
            end_process(process);
    }
    return process_has_free_worker() && find_free(parent);
}

static void write_order(Parent *parent, Child *process, const Task *task)
{
    Order *const order = &process->mailbox->order;
    assert(task->boundary % PAGE == 0 && task->boundary < task->top);
    order->run = task->run;
    order->work = task->work;
    order->cursor = task->cursor;
    order->first = task->first;
    order->segment = site_of(parent, task->work.body)->segment + 1;
    order->time_limit = task->is_on_trial ? parent->trial : 0;
    order->stack = (Stack){parent->stack.start, task->boundary, task->top};
    order->heap = arena_renew(&process->lease);
    order->carried = (Range){(uintptr_t)&parent->recursion, (uintptr_t)(&parent->recursion + 1)};
    order->height = task->height;
    order->depth = task->depth;
    order->series = task->series;
    order->promises = process->conditions.promises;
    order->float_state = process->conditions.float_state;
    order->is_threaded = process->conditions.is_threaded;
    order->can_adopt = diversions_allow_adoption();
    AO_int_store(&process->mailbox->request, GO_ON);
    AO_int_store(&process->mailbox->is_stopping, false);
}

static bool start_process(Parent *parent, Child *process)
{
    const Discretion discretion = begin_discretion();
    const bool has_started = spawn_child(parent, process);
    end_discretion(discretion);
    if (!has_started)
        give_up(parent, "sequential: the system refused a process, or the memory for one");
    return has_started;
}

/* The system tends to wake a process on its waker's core, where it waits for milliseconds. */
static void keep_off_this_core(Child *process)
{
    const int error = errno, core = sched_getcpu();
    cpu_set_t cores[16];
    if (core + 1 != process->avoided_core && sched_getaffinity(0, sizeof cores, cores) == 0 &&
        CPU_COUNT_S(sizeof cores, cores) > 1 && !spawn_is_lost(process)) {
        CPU_CLR_S(core, sizeof cores, cores);
        sched_setaffinity(process->id, sizeof cores, cores);
    }
    process->avoided_core = core + 1;
    errno = error;
}

/* Those two conditions are settled at its birth. */
static bool can_serve(const Child *process, const Conditions *conditions)
{
    return state_of(process) != GONE && process->conditions.image == conditions->image &&
           process->conditions.is_threaded == conditions->is_threaded;
}

Claim children_fork(Parent *parent, const Task *task)
{
    const int64_t began = spmt_now();
    Child *const process = parent->workers ? find_free(parent) : NULL;
    unsigned worker;
    if (process)
        release_worker(process);
    if (!process || !process_take_worker(&worker))
        return (Claim){0};
    parent->child_count += process == parent->children + parent->child_count;
    Conditions conditions = conditions_of(parent);
    if (process->mailbox && !can_serve(process, &conditions))
        end_process(process);
    if (!process->mailbox) {
        image_look(&parent->image);
        conditions = conditions_of(parent);
    }
    if (!process->mailbox && !start_process(parent, process)) {
        process_give_worker(worker);
        return (Claim){0};
    }
    keep_off_this_core(process);
    process->conditions = conditions;
    write_order(parent, process, task);
    if (!AO_int_compare_and_swap_full(&process->mailbox->state, IDLE, POSTED)) {
        process_give_worker(worker);
        return (Claim){0};
    }
    if (AO_int_load(&process->mailbox->is_asleep))
        SYSTEM(futex, &process->mailbox->state, FUTEX_WAKE, 1);
    process->looks = parent->image.looks;
    process->holds_worker = true;
    process->worker = worker;
    process->forked_at = spmt_now();
    process->fork_ns = process->forked_at - began;
    process->ticket = ++parent->tickets;
    return (Claim){process, process->ticket};
}

/* False if it had not taken its order, which is then withdrawn. */
static bool interrupt(Child *running)
{
    Mailbox *const mailbox = running->mailbox;
    if (AO_int_compare_and_swap_full(&mailbox->state, POSTED, IDLE))
        return false;
    AO_int_store_full(&mailbox->request, AT_ONCE);
    if (state_of(running) == RUNNING && !spawn_is_lost(running))
        SYSTEM(kill, running->id, ATTENTION);
    return true;
}

/* Only the policies that look for faults may have a child that waits for this very core. To give it
 * up otherwise is to lose it to another program for milliseconds. */
static bool await_report(const Parent *parent, const Child *running, int64_t patience)
{
    const int64_t began = spmt_now();
    for (int64_t waited = 0; state_of(running) == POSTED || state_of(running) == RUNNING;
         waited = spmt_now() - began) {
        if (waited >= patience &&
            (waited <= 2 * parent->tuning.spin || !AO_int_load(&running->mailbox->is_stopping)))
            return false;
        if (waited <= parent->tuning.spin)
            spmt_spin_hint();
        else if (spawn_is_lost(running))
            return false;
        else if (parent->policy != SPMT_AUTO)
            SYSTEM(sched_yield, 0);
    }
    return true;
}

/* To take a call over costs both sides about a shortest chunk, and more if it has many blocks, so a
 * short iteration is waited for. The policies that look for faults want children to get somewhere,
 * even on a crowded machine. */
static int64_t time_to_finish(Parent *parent, const Child *running)
{
    const Work *const work = &running->mailbox->order.work;
    if (parent->policy == SPMT_STRESS && random_below(parent, 2))
        return (int64_t)random_below(parent, (uint64_t)parent->shortest_chunk + 1);
    if (parent->policy != SPMT_AUTO)
        return 16 * parent->trial;
    if (state_of(running) == POSTED)
        return 0;
    AO_int_store(&running->mailbox->request, AFTER_ITERATION);
    const Site *const site = site_of(parent, work->body);
    const int64_t iteration = site->picoseconds / 1000;
    const int64_t longest = site->takeover_ns + (site->is_up_to_speed ? 2 * parent->shortest_chunk
                                                                      : parent->tuning.spin);
    return work->kind != SEQUENCE && iteration < longest ? parent->tuning.spin + 2 * iteration : 0;
}

bool children_stop(Parent *parent, Child *running)
{
    assert(running->ticket);
    if (await_report(parent, running, time_to_finish(parent, running)))
        return true;
    while (parent->policy == SPMT_EAGER && state_of(running) == POSTED && !spawn_is_lost(running))
        await_report(parent, running, parent->trial);
    const int64_t ran_for = spmt_now() - running->forked_at;
    const int64_t least = parent->policy == SPMT_AUTO ? parent->shortest_chunk : LONGEST_WAIT;
    return interrupt(running) && await_report(parent, running, greater(ran_for / 2, least));
}

static void observe(Parent *parent, spmt_child_record *record, uintptr_t stopped_by,
                    uintptr_t conflict_at)
{
    const Discretion discretion = begin_discretion();
    char site[NAME_BYTES], stop[NAME_BYTES], conflict[NAME_BYTES];
    name_address((uintptr_t)record->site, site);
    if (stopped_by)
        name_address(stopped_by, stop);
    if (conflict_at)
        name_address(conflict_at, conflict);
    record->site_name = site;
    record->stop_name = stopped_by ? stop : NULL;
    record->conflict_name = conflict_at ? conflict : NULL;
    const spmt_status status = spmt_record_child(parent->observed, record);
    assert(status == SPMT_OK);
    (void)status;
    end_discretion(discretion);
}

static void check_health(Parent *parent, Child *process, const Verdict *verdict)
{
    if (verdict->has_report ? !process->is_spoilt : !spawn_is_lost(process))
        return;
    if (!AO_int_load(&process->mailbox->is_born))
        give_up(parent, "sequential: the system does not let a child shut itself in");
    end_process(process);
}

void children_settle(Parent *parent, Child *joined, const Verdict *verdict)
{
    static const Report none;
    assert(joined->ticket && (verdict->has_report || verdict->fate != SPMT_COMMITTED));
    const Report *const report = verdict->has_report ? &joined->mailbox->report : &none;
    spmt_function *const body = joined->mailbox->order.work.body;
    const spmt_child_outcome outcome = outcome_note(parent, joined, report, verdict);
    spmt_controller_note_child(parent->controller, (const void *)body, &outcome);
    if (parent->observed) {
        spmt_child_record record = {.site = (const void *)body,
                                    .worker = joined->worker,
                                    .forked_at = joined->forked_at - joined->fork_ns,
                                    .started_at = report->started_at,
                                    .stopped_at = report->stopped_at,
                                    .joined_at = verdict->joined_at,
                                    .ended_at = spmt_now(),
                                    .parent_ns = joined->fork_ns + verdict->join_ns,
                                    .saved_ns = outcome.saved_ns,
                                    .fate = verdict->fate,
                                    .stop = report->stop,
                                    .has_mispredicted = verdict->has_mispredicted};
        observe(parent, &record, report->stopped_by, verdict->conflict_at);
    }
    if (verdict->has_report) {
        joined->mailbox->order.follows_commit = verdict->kept > WHOLE_SHARE / 2;
        joined->mailbox->order.follows_stale_words = verdict->skips;
    }
    joined->ticket = 0;
    if (state_of(joined) != RUNNING)
        release_worker(joined);
    check_health(parent, joined, verdict);
}

bool claim_has_finished(const Parent *parent, Claim claim)
{
    return claim_holds(parent, claim) && state_of(claim.child) == IDLE &&
           claim.child->mailbox->report.stop == SPMT_STOP_FINISHED;
}

void children_dismiss(Parent *parent, Claim claim, spmt_fate fate)
{
    if (!claim_holds(parent, claim))
        return;
    const bool has_report = interrupt(claim.child) && state_of(claim.child) != RUNNING;
    children_settle(parent, claim.child, &(Verdict){.fate = fate, .has_report = has_report});
}

void children_end(Parent *parent)
{
    for (Child *process = parent->children; process < parent->children + parent->child_count;
         process++) {
        if (process->ticket)
            children_dismiss(parent, (Claim){process, process->ticket}, SPMT_DISMISSED);
        if (process->mailbox)
            end_process(process);
    }
    SYSTEM(munmap, parent->region.start, parent->region.end - parent->region.start);
    parent->is_live = false;
}
