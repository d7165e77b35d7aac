/* A runtime: workers, and what they share with the parents. */
#ifndef LIBSPMT_STATE_RUNTIME_H
#define LIBSPMT_STATE_RUNTIME_H

#include <pthread.h>
#include <spmt/recycler.h>

#include "libspmt/platform/wipe.h"
#include "libspmt/state/chores.h"
#include "libspmt/state/news.h"
#include "libspmt/state/obstacles.h"
#include "libspmt/state/parameters.h"
#include "libspmt/state/parent.h"
#include "libspmt/state/policy.h"
#include "libspmt/state/queue.h"
#include "libspmt/state/site.h"

/* See life/bans.h. */
typedef struct Bans {
    volatile AO_t in_force;
    volatile AO_t era;
    volatile AO_t oldest_live_era; /* Written under the lock of the roots. */
} Bans;

struct spmt_runtime {
    spmt_config config; /* With the defaults filled in. */
    Parameters parameters;
    const Policy *policy;
    Sites *sites;
    struct Observer *observer; /* NULL unless more than the totals are kept. */
    spmt_recycler *children;
    const spmt_stack_hooks *child_hooks; /* For their stacks. */
    volatile AO_t note;
    Obstacles obstacles;
    const struct Simulation *simulation; /* NULL if it runs in real time. */
    int64_t began_at;
    unsigned recorded_workers; /* See <spmt/recording.h>. */
    spmt_runtime *next;        /* In the process's list. */
    Bans bans;

    Queue queue;
    Workers workers;

    pthread_mutex_t parents_lock;
    spmt_parent *parents;
    Counters of_detached; /* Under that lock. */
    uint64_t attachments; /* So far; under that lock. */
    volatile AO_t running_parents;

    volatile AO_t spare; /* See child_build_spare(). */

    _Alignas(64) Chores chores;

    pthread_mutex_t roots_lock;
    volatile AO_t collections;    /* Counts each locking of the roots, and each unlocking. */
    spmt_child *made;             /* Every child's tree, in use or not; under that lock. */
    volatile AO_t resident_bytes; /* In their buffers. */
    volatile AO_t reserved_bytes; /* Of address space, for their buffers and stacks. */
    size_t most_reserved_bytes;
};

static inline bool runtime_uses(const spmt_runtime *runtime, unsigned technique)
{
    return !(runtime->config.without & technique);
}

/* Call after handling a program's values. */
static inline void runtime_leave_no_trace(const spmt_runtime *runtime)
{
    if (runtime->config.host.has_conservative_collector)
        wipe_stack_and_registers();
}

static inline bool runtime_has_free_core(const spmt_runtime *runtime)
{
    return AO_load_acquire(&runtime->running_parents) + AO_load(&runtime->workers.busy) <
           runtime->config.cores;
}

static inline bool runtime_is_crowded(const spmt_runtime *runtime)
{
    return AO_load(&runtime->running_parents) + AO_load(&runtime->workers.busy) >
           runtime->config.cores;
}

/* Whether a child queued now would get a worker, and a core, at once. */
static inline bool workers_are_hungry(const spmt_runtime *runtime)
{
    return AO_load(&runtime->workers.idle) && queue_is_empty(&runtime->queue) &&
           runtime_has_free_core(runtime);
}

/* Whether it would be the next to get them. */
static inline bool workers_can_take_one(const spmt_runtime *runtime)
{
    return runtime->workers.count && queue_is_empty(&runtime->queue) &&
           AO_load(&runtime->running_parents) < runtime->config.cores;
}

#endif
