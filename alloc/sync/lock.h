/* A one-word lock for short critical sections. Zeroed memory is an open lock. Unlike a mutex, it
 * can be read inside a hardware transaction, and released in the child of a fork. */
#ifndef ALLOC_SYNC_LOCK_H
#define ALLOC_SYNC_LOCK_H

#include <atomic_ops.h>
#include <stdbool.h>

enum { CACHE_LINE = 64 };

/* Priorities of the constructors that register fork handlers. fork() takes the locks in the
 * reverse order, so the holder of one may take those listed before it. */
enum { FORK_ORDER_HEAP = 101, FORK_ORDER_SECTIONS, FORK_ORDER_REGISTRY, FORK_ORDER_TRANSACTIONS };

struct lock {
    volatile AO_t held;
};

enum lock_patience {
    LOCK_MAY_SLEEP, /* spin, then yield, then sleep */
    LOCK_SPIN_ONLY, /* never call the OS */
};

/* Returns once the lock has been seen open. Preserves errno. */
void spmt_lock_wait(const struct lock *lock, enum lock_patience patience);

static inline bool lock_is_held(const struct lock *lock)
{
    return AO_load_acquire(&lock->held);
}

static inline void lock_acquire_with(struct lock *lock, enum lock_patience patience)
{
    while (!AO_compare_and_swap_acquire(&lock->held, 0, 1))
        spmt_lock_wait(lock, patience);
}

static inline void lock_acquire(struct lock *lock)
{
    lock_acquire_with(lock, LOCK_MAY_SLEEP);
}

static inline void lock_release(struct lock *lock)
{
    AO_store_release(&lock->held, 0);
}

#endif
