/* What the workers share, and how idle ones wait for news. */
#ifndef LIBSPMT_STATE_NEWS_H
#define LIBSPMT_STATE_NEWS_H

#include <atomic_ops.h>
#include <pthread.h>
#include <stdint.h>

#include "libspmt/platform/cores.h"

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
    CoreSet cores; /* Their creator's. Empty if that is not known. */
    unsigned count;
    volatile AO_t numbered; /* Those that have taken a lane of the timeline. */
} Workers;

void workers_prepare_sleep(Workers *workers);

/* Call after queueing a child, or changing a parent's `ask_at`. */
void workers_notify(Workers *workers);
/* Call after lowering `running_parents`, with a full barrier. */
void workers_note_free_core(Workers *workers);

/* For a worker that has found no free core: it should look again `soon`, or NEVER. */
int64_t workers_next_look(Workers *workers, int64_t soon);

/* Spins for at most `spin` and then sleeps, until the deadline or until `news` is no longer `seen`.
 */
void workers_await_news(Workers *workers, AO_t seen, int64_t now, int64_t deadline, int64_t spin);

#endif
