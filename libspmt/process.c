/* fork() does not wait for children, which may be held up by the very thread that calls it. So the
 * new process finds them in any state at all, and drops them unseen. No parent loses by that: it
 * has taken nothing from a child that it has not committed. */
#include "libspmt/process.h"

#include "libspmt/life/trees.h"
#include "libspmt/observation/observer.h"
#include "libspmt/state/runtime.h"
#include "libspmt/workers.h"

static pthread_mutex_t runtimes_lock = PTHREAD_MUTEX_INITIALIZER;
static spmt_runtime *runtimes;

void process_add_runtime(spmt_runtime *runtime)
{
    pthread_mutex_lock(&runtimes_lock);
    runtime->next = runtimes;
    runtimes = runtime;
    pthread_mutex_unlock(&runtimes_lock);
}

void process_remove_runtime(spmt_runtime *runtime)
{
    pthread_mutex_lock(&runtimes_lock);
    spmt_runtime **link = &runtimes;
    while (*link && *link != runtime)
        link = &(*link)->next;
    if (*link)
        *link = runtime->next;
    pthread_mutex_unlock(&runtimes_lock);
}

static void hold_runtimes(void)
{
    pthread_mutex_lock(&runtimes_lock);
    for (spmt_runtime *runtime = runtimes; runtime; runtime = runtime->next)
        observation_pause(runtime);
}

static void release_runtimes(void)
{
    for (spmt_runtime *runtime = runtimes; runtime; runtime = runtime->next)
        observation_resume(runtime);
    pthread_mutex_unlock(&runtimes_lock);
}

static void go_on_alone(void)
{
    for (spmt_runtime *runtime = runtimes; runtime; runtime = runtime->next) {
        workers_abandon(runtime);
        children_abandon(runtime);
        for (spmt_parent *parent = runtime->parents; parent; parent = parent->next) {
            spmt_stack_abandon_all(parent->task.stack);
            AO_store(&parent->task.context->attention, 0);
        }
    }
    release_runtimes();
}

/* fork() takes locks in the reverse order of registration. A host's come before ours, since it may
 * hold them while it calls us. The allocators' come after, since we allocate under ours. */
__attribute__((constructor(200))) static void prepare_for_fork(void)
{
    pthread_atfork(hold_runtimes, release_runtimes, go_on_alone);
}
