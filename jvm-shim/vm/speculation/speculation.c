/* Sets speculation up, and connects the VM's threads and collector to it. */
#include "speculation/speculation.h"

#include <errno.h>
#define GC_THREADS
#define GC_NO_THREAD_REDIRECTS
#include <gc/gc.h>
#include <gc/gc_mark.h>
#include <signal.h>
#include <spmt/roots.h>
#include <spmt/statistics.h>
#include <string.h>

#include "speculation/child.h"
#include "speculation/options.h"
#include "threads/thread.h"

static volatile AO_t shim; /* 0 while speculation is off. */
static spmt_runtime *locked_runtime;
static FILE *statistics_file;

static spmt_jvm *current_shim(void)
{
    return (spmt_jvm *)AO_load_acquire(&shim);
}

static spmt_runtime *current_runtime(void)
{
    return current_shim() ? spmt_jvm_runtime(current_shim()) : NULL;
}

/* A child may not go on in a frame through which C entered Java. */
static void *caller(void *frame, const void **site, void *context)
{
    (void)context;
    Frame *const below = frame_below(frame);
    *site = below->pc;
    return below->method ? below : NULL;
}

static void *start_worker(void *context)
{
    (void)context;
    sigset_t of_collector;
    sigemptyset(&of_collector);
    sigaddset(&of_collector, GC_get_suspend_signal());
    sigaddset(&of_collector, GC_get_thr_restart_signal());
    pthread_sigmask(SIG_UNBLOCK, &of_collector, NULL);

    struct GC_stack_base base;
    if (GC_get_stack_base(&base) != GC_SUCCESS || GC_register_my_thread(&base) != GC_SUCCESS)
        return NULL;
    Allocator *const allocator = GC_malloc_uncollectable(sizeof *allocator);
    if (!allocator)
        GC_unregister_my_thread();
    return allocator;
}

static const char *cannot_write_statistics(void)
{
    static char cause[512];
    snprintf(cause, sizeof cause, "cannot write %s: %s", speculation_options.statistics_path,
             strerror(errno));
    return cause;
}

const char *speculation_start(void)
{
    const SpeculationOptions *const options = &speculation_options;
    if (options->statistics_path && !(statistics_file = fopen(options->statistics_path, "we")))
        return cannot_write_statistics();
    if (options->is_off || options->has_no_workers)
        return NULL;

    spmt_jvm_config config = {.runtime = options->runtime, .run = run_child};
    config.runtime.host =
        (spmt_host){.caller = caller, .evaluate = evaluate_on_object, .start_worker = start_worker};
    spmt_jvm *jvm; /* It lasts as long as the process. Without it, the program just runs alone. */
    if (spmt_jvm_create(&config, &jvm) == SPMT_OK)
        AO_store_release(&shim, (AO_t)jvm);
    return NULL;
}

const char *speculation_finish(void)
{
    if (statistics_file && spmt_write_statistics(current_runtime(), statistics_file) != SPMT_OK)
        return cannot_write_statistics();
    return NULL;
}

void speculation_attach(Thread *thread)
{
    if (current_runtime())
        thread->machine.parent = spmt_attach(current_runtime(), &thread->machine.context, thread);
}

void speculation_detach(Thread *thread)
{
    if (thread->machine.parent)
        spmt_detach(thread->machine.parent);
    thread->machine.parent = NULL;
}

void speculation_before_thread_start(Thread *thread)
{
    if (current_shim())
        spmt_jvm_before_thread_start(current_shim(), thread->machine.parent);
}

void speculation_block(Thread *thread)
{
    if (thread->machine.parent)
        spmt_block(thread->machine.parent);
}

void speculation_unblock(Thread *thread)
{
    if (thread->machine.parent)
        spmt_unblock(thread->machine.parent);
}

/* The collector's own lock guards `locked_runtime`. */
void speculation_lock_roots(void)
{
    locked_runtime = current_runtime();
    if (locked_runtime)
        spmt_lock_roots(locked_runtime);
}

void speculation_unlock_roots(void)
{
    if (locked_runtime)
        spmt_unlock_roots(locked_runtime);
    locked_runtime = NULL;
}

static void push_frames(void *low, void *high, void *context)
{
    (void)context;
    GC_push_all_eager(low, high);
}

static void push_reference(void *reference, void *context)
{
    if (reference)
        push_frames(&reference, &reference + 1, context);
}

void speculation_push_roots(void)
{
    static const spmt_root_visitor visitor = {
        .frames = push_frames, .reference = push_reference, .interior = push_reference};
    if (locked_runtime)
        spmt_visit_roots(locked_runtime, &visitor);
}
