/* The threads that run children. */
#include "libspmt/workers.h"

#include <signal.h>
#include <stdlib.h>

#include "libspmt/life/handshake.h"
#include "libspmt/life/trees.h"
#include "libspmt/observation/observer.h"
#include "libspmt/platform/cores.h"
#include "libspmt/simulation/clock.h"
#include "libspmt/state/child.h"
#include "libspmt/state/runtime.h"

/* Returns the parent's core, or -1. */
static int ask(spmt_parent *parent)
{
    AO_store(&parent->task.context->attention, SPMT_ATTEND_ANYWHERE);
    return (int)AO_load(&parent->core) - 1;
}

/* Raises the flag of each parent whose time has come. Returns when the next one's will. */
static int64_t ask_parents(spmt_runtime *runtime, int64_t now)
{
    int64_t next = NEVER;
    int core = -1;
    pthread_mutex_lock(&runtime->parents_lock);
    for (spmt_parent *parent = runtime->parents; parent; parent = parent->next) {
        const int64_t ask_at = (int64_t)AO_load(&parent->ask_at);
        if (ask_at > now)
            next = lesser(next, ask_at);
        else if (!runtime_has_free_core(runtime))
            next = lesser(next,
                          workers_next_look(&runtime->workers, now + runtime->parameters.famine));
        else if (!AO_compare_and_swap_full(&parent->ask_at, (AO_t)ask_at, NEVER))
            next = now; /* The parent has just put it off, and sends no news of that. */
        else
            core = ask(parent);
    }
    pthread_mutex_unlock(&runtime->parents_lock);
    leave_core(core);
    return next;
}

/* 0 if there is no parent. */
static size_t usual_stack_bytes(spmt_runtime *runtime)
{
    pthread_mutex_lock(&runtime->parents_lock);
    const size_t stack_bytes = runtime->parents ? runtime->parents->stack_bytes : 0;
    pthread_mutex_unlock(&runtime->parents_lock);
    return stack_bytes;
}

/* Children fork the chunks of a loop one after another, and building each would hold up the rest.
 * So a worker that finds others busy builds one in advance, and wakes the next to do the same. */
static void stock_cache(spmt_runtime *runtime)
{
    AO_fetch_and_sub1_full(&runtime->workers.idle);
    workers_notify(&runtime->workers);
    child_stock_cache(runtime, usual_stack_bytes(runtime));
    AO_fetch_and_add1_full(&runtime->workers.idle);
}

/* Building a child takes as long as a hundred forks, so a worker does that before it asks for one.
 */
static void spare_the_parents(spmt_runtime *runtime)
{
    const size_t stack_bytes = AO_load(&runtime->spare) ? 0 : usual_stack_bytes(runtime);
    if (stack_bytes && runtime_has_free_core(runtime))
        child_build_spare(runtime, stack_bytes);
}

/* NULL when the runtime ends. */
static spmt_child *wait_for_child(spmt_runtime *runtime, bool *has_stock)
{
    Workers *const workers = &runtime->workers;
    spmt_child *child = NULL;
    AO_fetch_and_add1(&workers->idle);
    for (;;) {
        const AO_t seen = AO_load_acquire(&workers->news);
        child = queue_take(&runtime->queue);
        if (child || AO_load(&workers->should_end))
            break;
        if (!*has_stock && AO_load(&workers->busy) > 1) {
            *has_stock = true;
            stock_cache(runtime);
            continue;
        }
        spare_the_parents(runtime);
        const int64_t now = clock_now();
        workers_await_news(workers, seen, now, ask_parents(runtime, now), runtime->parameters.spin);
    }
    AO_fetch_and_sub1(&workers->idle);
    return child;
}

static void *work(void *argument)
{
    spmt_runtime *const runtime = argument;
    const spmt_host *const host = &runtime->config.host;
    cores_set_allowed(&runtime->workers.cores);
    void *const worker = host->start_worker ? host->start_worker(host->context) : NULL;
    if (host->start_worker && !worker)
        return NULL;

    const Lane lane = (Lane)AO_fetch_and_add1(&runtime->workers.numbered);
    bool has_stock = false;
    for (spmt_child *child; (child = wait_for_child(runtime, &has_stock));) {
        AO_fetch_and_add1_full(&runtime->workers.busy); /* Pairs with spmt_ban_children(). */
        if (AO_load(&runtime->workers.idle))
            workers_notify(&runtime->workers); /* Another takes over the asking. */
        observe_worker(runtime, lane, true);
        do {
            child->trail.worker = lane;
            leave_core((int)AO_load(&child->task.parent->core) - 1);
            child_run(child, worker);
        } while ((child = queue_take(&runtime->queue)));
        runtime_leave_no_trace(runtime);
        AO_fetch_and_sub1_full(&runtime->workers.busy);
        observe_worker(runtime, lane, false);
    }

    if (host->end_worker)
        host->end_worker(worker, host->context);
    return NULL;
}

/* The program's signals must go to the program's threads. */
static void block_asynchronous_signals(sigset_t *before)
{
    static const int faults[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS};
    sigset_t blocked;
    sigfillset(&blocked);
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++)
        sigdelset(&blocked, faults[i]);
    pthread_sigmask(SIG_BLOCK, &blocked, before);
}

/* A new thread is often put on its creator's core, and waits there for milliseconds. So it starts
 * on the others, and work() gives it back the whole set. */
static bool create_thread(spmt_runtime *runtime, pthread_t *thread)
{
    CoreSet others = runtime->workers.cores;
    cores_remove(&others, sched_getcpu());
    pthread_attr_t elsewhere;
    bool has_started = false;
    if (cores_count(&others) && pthread_getattr_default_np(&elsewhere) == 0) {
        has_started = pthread_attr_setaffinity_np(&elsewhere, sizeof others, others.parts) == 0 &&
                      pthread_create(thread, &elsewhere, work, runtime) == 0;
        pthread_attr_destroy(&elsewhere);
    }
    return has_started || pthread_create(thread, NULL, work, runtime) == 0;
}

static bool start_thread(spmt_runtime *runtime, pthread_t *thread)
{
    if (is_simulated())
        return simulation_start(&runtime->workers, work, runtime);
    if (!create_thread(runtime, thread))
        return false;
    pthread_setname_np(*thread, "spmt-worker");
    return true;
}

bool workers_start(spmt_runtime *runtime)
{
    Workers *const workers = &runtime->workers;
    workers->threads = calloc(runtime->config.workers + 1, sizeof *workers->threads);
    if (!workers->threads)
        return false;
    workers_prepare_sleep(workers);
    if (!is_simulated())
        cores_get_allowed(&workers->cores);

    sigset_t before;
    block_asynchronous_signals(&before);
    while (workers->count < runtime->config.workers &&
           start_thread(runtime, &workers->threads[workers->count]))
        workers->count++;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return true;
}

void workers_abandon(spmt_runtime *runtime)
{
    Workers *const workers = &runtime->workers;
    *workers = (Workers){.threads = workers->threads};
    workers_prepare_sleep(workers);
}

void workers_end(spmt_runtime *runtime)
{
    Workers *const workers = &runtime->workers;
    if (!workers->threads)
        return;
    pthread_mutex_lock(&workers->lock);
    AO_store(&workers->should_end, true);
    AO_fetch_and_add1_full(&workers->news);
    pthread_cond_broadcast(&workers->wake);
    pthread_mutex_unlock(&workers->lock);

    if (is_simulated())
        simulation_finish(workers);
    for (unsigned i = 0; i < workers->count && !is_simulated(); i++)
        pthread_join(workers->threads[i], NULL);
    pthread_cond_destroy(&workers->wake);
    pthread_mutex_destroy(&workers->lock);
    free(workers->threads);
}
