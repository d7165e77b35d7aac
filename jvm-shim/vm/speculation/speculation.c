/* Sets speculation up, and connects the VM's threads and collector to it. */
#include "speculation/speculation.h"

#include <gc/gc.h>
#include <signal.h>
#include <spmt/roots.h>
#include <spmt/statistics.h>

#include "base/options.h"
#include "interpreter/meter.h"
#include "model/loop.h"
#include "simulation/simulation.h"
#include "speculation/child.h"
#include "speculation/names.h"
#include "speculation/roots.h"
#include "threads/monitor.h"
#include "threads/stack.h"
#include "threads/thread.h"

/* By one child, with its garbage. What it holds has a far lower limit: see memory/growth.h. */
enum { MOST_ALLOCATED = 1 << 30 };

spmt_jvm_options speculation_options;

static volatile AO_t shim; /* 0 while speculation is off. */

static spmt_jvm *current_shim(void)
{
    return (spmt_jvm *)AO_load_acquire(&shim);
}

spmt_runtime *speculation_runtime(void)
{
    return current_shim() ? spmt_jvm_runtime(current_shim()) : NULL;
}

/* A child may not go on in a frame through which C entered Java. */
static void *caller(void *frame, const void **site, void *context)
{
    (void)context;
    Frame *const below = frame_below(frame);
    if (!below->method)
        return NULL;
    const Loop *const loop = frame_loop(frame);
    const Instruction *const call = /* A loop's copy of the code shares its method's sites. */
        method_code(frame_method(below))->instructions +
        (below->pc - method_code(below->method)->instructions);
    *site = loop ? (const void *)&loop->shared : call;
    return below;
}

static void *start_worker(void *context)
{
    (void)context;
    sigset_t of_collector;
    sigemptyset(&of_collector);
    sigaddset(&of_collector, GC_get_suspend_signal());
    sigaddset(&of_collector, GC_get_thr_restart_signal());
    pthread_sigmask(SIG_UNBLOCK, &of_collector, NULL);
    if (is_metered) /* It runs on the main thread, which the collector knows. */
        return GC_malloc_uncollectable(sizeof(Worker));

    struct GC_stack_base base;
    if (GC_get_stack_base(&base) != GC_SUCCESS || GC_register_my_thread(&base) != GC_SUCCESS)
        return NULL;
    Worker *const worker = GC_malloc_uncollectable(sizeof *worker);
    if (worker)
        roots_add_worker();
    else
        GC_unregister_my_thread();
    return worker;
}

static bool try_enter(void *thread, void *object, uint64_t held)
{
    return monitor_try_enter(thread, object, held);
}

static void add_entries(void *thread, void *object, int64_t entries)
{
    for (; entries > 0; entries--)
        monitor_enter(thread, object);
    for (; entries < 0; entries++)
        monitor_exit(thread, object);
}

static spmt_context *context_of(void *thread)
{
    return &((Thread *)thread)->machine.context;
}

const char *speculation_start(void)
{
    if (!simulation_begin())
        return "out of memory for the simulation";
    spmt_jvm_config config = {.run = run_child,
                              .model = &object_model,
                              .threads = &running_threads,
                              .allocation_limit = MOST_ALLOCATED};
    running_threads.try_enter = try_enter;
    running_threads.add_entries = add_entries;
    running_threads.catch_up = catch_up_with_child;
    running_threads.context_of = context_of;
    config.runtime.host = (spmt_host){.caller = caller,
                                      .start_worker = start_worker,
                                      .reports_writes = true,
                                      .has_conservative_collector = true,
                                      .name_address = name_address};
    spmt_jvm *jvm; /* It lasts as long as the process. Without it, the program just runs alone. */
    const char *const complaint = spmt_jvm_start(&speculation_options, &config, &jvm);
    if (jvm) {
        spmt_jvm_catch_faults();
        roots_start(spmt_jvm_runtime(jvm));
    }
    if (jvm && simulated_cores > 1 && options.would_compile)
        spmt_set_note(spmt_jvm_runtime(jvm),
                      "the simulation models the interpreter, not compiled code");
    AO_store_release(&shim, (AO_t)jvm);
    return complaint;
}

const char *speculation_finish(void)
{
    return spmt_jvm_write_files(&speculation_options, current_shim(), options.target);
}

void speculation_attach(Thread *thread)
{
    if (speculation_runtime() && spmt_worker_count(speculation_runtime()) &&
        (is_metered || !simulated_cores))
        thread->machine.parent =
            spmt_attach(speculation_runtime(), &thread->machine.context, thread);
}

void speculation_detach(Thread *thread)
{
    if (thread->machine.parent)
        spmt_detach(thread->machine.parent);
    thread->machine.parent = NULL;
}

void speculation_before_thread_start(Thread *thread)
{
    if (simulation_note_thread() && speculation_runtime())
        spmt_set_note(speculation_runtime(),
                      "the program started threads, which ran in real time; "
                      "the figures are for its main thread, interpreted, less its waits");
    if (!current_shim() || spmt_jvm_has_threads(current_shim()))
        return;
    spmt_parent *const parent = thread ? thread->machine.parent : NULL;
    spmt_runtime *const banned = parent ? NULL : speculation_ban_children();
    spmt_jvm_before_thread_start(current_shim(), parent);
    speculation_allow_children(banned);
}

bool speculation_is_sole_parent(const Thread *thread)
{
    return thread->speculates && !(current_shim() && spmt_jvm_has_threads(current_shim()));
}

/* Simulated workers stand still while the main thread waits, so no other may wait for them. */
spmt_runtime *speculation_ban_children(void)
{
    spmt_runtime *const runtime = is_metered || !simulated_cores ? speculation_runtime() : NULL;
    if (runtime)
        spmt_ban_children(runtime);
    return runtime;
}

void speculation_allow_children(spmt_runtime *banned)
{
    if (banned)
        spmt_allow_children(banned);
}
