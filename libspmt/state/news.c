/* How idle workers wait for news, and hear of it. */
#include "libspmt/state/news.h"

#include "libspmt/simulation/clock.h"

/* After so many looks at whether the program's own threads still fill the cores, workers sleep
 * until a parent blocks. Being woken by every one would slow the parents. */
enum { MOST_CROWDED_LOOKS = 20 };

void workers_notify(Workers *workers)
{
    /* Full, then acquire: either we see the sleeper, or it sees the news. On aarch64 a plain load
     * could pass the addition's store. Pairs with sleep_until(). */
    AO_fetch_and_add1_full(&workers->news);
    /* One that is idle and awake will see to it, and wake the next if it takes a child. */
    const AO_t sleepers = AO_load_acquire(&workers->sleepers);
    if (!sleepers || AO_load(&workers->idle) > sleepers)
        return;
    if (is_simulated()) {
        simulation_wake_one(workers);
    } else {
        pthread_mutex_lock(&workers->lock);
        pthread_cond_signal(&workers->wake);
        pthread_mutex_unlock(&workers->lock);
    }
}

void workers_note_free_core(Workers *workers)
{
    /* Acquire: either we see the last look, or it sees the free core. Pairs with ask_parents(). */
    if (AO_load_acquire(&workers->crowded_looks) >= MOST_CROWDED_LOOKS) {
        AO_store(&workers->crowded_looks, 0);
        workers_notify(workers);
    }
}

int64_t workers_next_look(Workers *workers, int64_t soon)
{
    const AO_t looks = AO_fetch_and_add1_full(&workers->crowded_looks);
    return looks < MOST_CROWDED_LOOKS ? soon : NEVER;
}

static void sleep_until(Workers *workers, AO_t seen, int64_t deadline)
{
    if (is_simulated()) {
        AO_fetch_and_add1(&workers->sleepers);
        simulation_sleep(deadline);
        AO_fetch_and_sub1(&workers->sleepers);
        return;
    }
    const struct timespec until = {.tv_sec = deadline / SECOND, .tv_nsec = deadline % SECOND};
    pthread_mutex_lock(&workers->lock);
    AO_fetch_and_add1_full(&workers->sleepers);
    if (AO_load_acquire(&workers->news) == seen) {
        if (deadline == NEVER)
            pthread_cond_wait(&workers->wake, &workers->lock);
        else
            pthread_cond_timedwait(&workers->wake, &workers->lock, &until);
    }
    AO_fetch_and_sub1(&workers->sleepers);
    pthread_mutex_unlock(&workers->lock);
}

/* With no deadline, or while a child runs that may fork, news is probably on its way. */
void workers_await_news(Workers *workers, AO_t seen, int64_t now, int64_t deadline, int64_t spin)
{
    if (deadline == NEVER || AO_load(&workers->busy) || deadline - now <= spin) {
        const int64_t spin_end = lesser(deadline, now + spin);
        while (AO_load(&workers->news) == seen && now < spin_end) {
            spin_pause();
            now = clock_now();
        }
    }
    if (AO_load(&workers->news) == seen && now < deadline)
        sleep_until(workers, seen, deadline);
}

void workers_prepare_sleep(Workers *workers)
{
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&workers->wake, &monotonic);
    pthread_condattr_destroy(&monotonic);
    pthread_mutex_init(&workers->lock, NULL);
}
