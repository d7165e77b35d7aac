/* The threads that run children. An idle one asks the parents for work, and then sleeps. */
#ifndef LIBSPMT_WORKERS_H
#define LIBSPMT_WORKERS_H

#include <pthread.h>
#include <sched.h>
#include <spmt/spmt.h>

typedef struct Workers {
    _Alignas(64) volatile AO_t news; /* Changes whenever idle workers should look again. */
    volatile AO_t sleepers;
    volatile AO_t idle;
    volatile AO_t should_end;
    volatile AO_t crowded_looks; /* Those in which a worker found no free core. */

    _Alignas(64) volatile AO_t busy;
    pthread_mutex_t lock;
    pthread_cond_t wake;
    pthread_t *threads;
    cpu_set_t cores; /* Their creator's. Empty if that is not known. */
    unsigned count;
    volatile AO_t numbered; /* Those that have taken a lane of the timeline. */
} Workers;

/* False if memory is short. */
bool workers_start(spmt_runtime *runtime);
void workers_end(spmt_runtime *runtime);
/* In the new process after fork(), which has none of the threads. */
void workers_abandon(Workers *workers);

/* Call after queueing a child, or changing a parent's `ask_at`. */
void workers_notify(Workers *workers);
/* Call after lowering `running_parents`, with a full barrier. */
void workers_note_free_core(Workers *workers);

/* Whether a child queued now would get a worker, and a core, at once. */
bool workers_are_hungry(const spmt_runtime *runtime);
/* Whether it would be the next to get them. */
bool workers_can_take_one(const spmt_runtime *runtime);

#endif
