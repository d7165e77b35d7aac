/* Starting and joining threads in a test. */
#ifndef TESTS_ALLOC_THREADS_H
#define TESTS_ALLOC_THREADS_H

#include <pthread.h>

#include "tests/support/suite.h"

/* Every assertion that passes costs Check a system call. This one is for loops. */
#define require(condition) ((condition) ? (void)0 : (void)ck_abort_msg("failed: %s", #condition))

static inline pthread_t start_thread(void *(*body)(void *), void *argument)
{
    pthread_t thread;
    require(pthread_create(&thread, NULL, body, argument) == 0);
    return thread;
}

static inline void *join_thread(pthread_t thread)
{
    void *result;
    require(pthread_join(thread, &result) == 0);
    return result;
}

static inline void *run_thread(void *(*body)(void *), void *argument)
{
    return join_thread(start_thread(body, argument));
}

/* Runs up to 16 threads at once. Each is given its number. */
static inline void run_threads(long count, void *(*body)(void *))
{
    pthread_t threads[16];
    for (long i = 0; i < count; i++)
        threads[i] = start_thread(body, (void *)i);
    for (long i = 0; i < count; i++)
        join_thread(threads[i]);
}

#endif
