/* The priority queue of children that wait for a worker. Safe from any thread; every operation
 * takes constant time and allocates nothing. */
#ifndef LIBSPMT_STATE_QUEUE_H
#define LIBSPMT_STATE_QUEUE_H

#include <spmt/spmt.h>

enum { PRIORITY_COUNT = 32 };

/* Zeroed to start. */
typedef struct Queue {
    _Alignas(64) volatile AO_TS_t lock;
    volatile AO_t occupied;            /* A bit for each priority. */
    spmt_child *first[PRIORITY_COUNT]; /* Each is a ring. */
} Queue;

static inline bool queue_is_empty(const Queue *queue)
{
    return !AO_load(&queue->occupied);
}

void queue_add(Queue *queue, spmt_child *child, unsigned priority);

/* The longest waiting of the greatest priority, now CHILD_RUNNING. NULL if there is none. */
spmt_child *queue_take(Queue *queue);

/* Makes a child CHILD_STOPPED without running it. False if a worker has taken it. */
bool queue_withdraw(Queue *queue, spmt_child *child);

#endif
