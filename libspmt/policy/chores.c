/* Shares the spare cores between children and a host's chores. */
#include <spmt/chores.h>

#include "libspmt/simulation/clock.h"
#include "libspmt/state/runtime.h"

/* A chore's own time counts too. It may have changed what children can gain, as compiling their
 * parent does, so what they gained before it is ever weaker evidence. */
static void review(spmt_runtime *runtime)
{
    Chores *const chores = &runtime->chores;
    const int64_t memory = runtime->parameters.memory;
    const int64_t now = clock_now(), gains = (int64_t)AO_load(&chores->all_gains);
    chores->gain += gains - chores->gains_seen;
    chores->time += now - greater(chores->seen_at, runtime->began_at);
    chores->gains_seen = gains;
    chores->seen_at = now;
    for (; chores->time > memory; chores->time /= 2)
        chores->gain /= 2;
}

int64_t spmt_chore_price(spmt_runtime *runtime, int64_t ns)
{
    const int64_t free_cores = runtime->config.cores - (int64_t)AO_load(&runtime->running_parents);
    if (free_cores <= 0)
        return ns;
    if (free_cores > runtime->workers.count)
        return 0;
    review(runtime);
    const int64_t yield = runtime->chores.gain * WHOLE / (runtime->chores.time + 1) / free_cores;
    return share_of(lesser(greater(yield, 0), WHOLE), ns);
}

/* With every core busy, the system may well have woken the caller on its parent's. */
void spmt_begin_chore(spmt_runtime *runtime)
{
    pthread_mutex_lock(&runtime->parents_lock);
    const int core = runtime->parents ? (int)AO_load(&runtime->parents->core) - 1 : -1;
    pthread_mutex_unlock(&runtime->parents_lock);
    leave_core(core);
    AO_store(&runtime->chores.is_running, true);
    AO_fetch_and_add1_full(&runtime->running_parents);
}

void spmt_end_chore(spmt_runtime *runtime)
{
    AO_store(&runtime->chores.is_running, false);
    AO_store(&runtime->chores.has_run, true);
    AO_fetch_and_sub1_full(&runtime->running_parents);
    workers_note_free_core(&runtime->workers);
}
