/* A queue of pointers from one producer to one consumer. It publishes in batches, so that its own
 * cost hides little of an allocator's. Send a multiple of RING_BATCH. */
#ifndef TESTS_BENCH_ALLOC_RING_H
#define TESTS_BENCH_ALLOC_RING_H

#include <atomic_ops.h>
#include <sched.h>
#include <stdbool.h>

enum { RING_SLOTS = 512, RING_BATCH = 64 };

struct ring {
    _Alignas(128) volatile AO_t sent;
    _Alignas(128) volatile AO_t received;
    _Alignas(128) void *slots[RING_SLOTS];
};

/* Binds the calling thread to the first or the last CPU of `allowed`. Two threads that shared a
 * CPU would measure the scheduler. */
static inline void ring_take_side(const cpu_set_t *allowed, bool first)
{
    int cpu = first ? 0 : CPU_SETSIZE - 1;
    while (!CPU_ISSET(cpu, allowed))
        cpu += first ? 1 : -1;
    cpu_set_t own;
    CPU_ZERO(&own);
    CPU_SET(cpu, &own);
    sched_setaffinity(0, sizeof own, &own);
}

static inline void ring_wait(const volatile AO_t *counter, AO_t least)
{
    for (unsigned spins = 1; AO_load_acquire(counter) < least; spins++)
        if (spins % 65536 == 0)
            sched_yield();
}

/* `index` counts the calls, from 0. */
static inline void ring_send(struct ring *ring, AO_t index, void *pointer)
{
    if (index % RING_BATCH == 0 && index >= RING_SLOTS)
        ring_wait(&ring->received, index - RING_SLOTS + RING_BATCH);
    ring->slots[index % RING_SLOTS] = pointer;
    if ((index + 1) % RING_BATCH == 0)
        AO_store_release(&ring->sent, index + 1);
}

static inline void *ring_receive(struct ring *ring, AO_t index)
{
    if (index % RING_BATCH == 0)
        ring_wait(&ring->sent, index + RING_BATCH);
    void *pointer = ring->slots[index % RING_SLOTS];
    if ((index + 1) % RING_BATCH == 0)
        AO_store_release(&ring->received, index + 1);
    return pointer;
}

#endif
