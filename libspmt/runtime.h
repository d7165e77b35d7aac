/* A runtime: workers, and what they share with the parents. */
#ifndef LIBSPMT_RUNTIME_H
#define LIBSPMT_RUNTIME_H

#include <pthread.h>
#include <spmt/recycler.h>

#include "libspmt/parent.h"
#include "libspmt/policy/policy.h"
#include "libspmt/queue.h"
#include "libspmt/workers.h"

struct spmt_runtime {
    spmt_config config; /* With the defaults filled in. */
    const Policy *policy;
    Sites *sites;
    Observer *observer; /* NULL unless more than the totals are kept. */
    spmt_recycler *children;
    volatile AO_t note;
    spmt_runtime *next; /* In the process's list. */

    Queue queue;
    Workers workers;

    pthread_mutex_t parents_lock;
    spmt_parent *parents;
    Counters of_detached; /* Under that lock. */
    uint64_t attachments; /* So far; under that lock. */
    volatile AO_t running_parents;

    pthread_mutex_t roots_lock;
    spmt_child *made;             /* Every child's tree, in use or not; under that lock. */
    volatile AO_t resident_bytes; /* In their buffers. */
    volatile AO_t reserved_bytes; /* Of address space, for their buffers and stacks. */
    size_t most_reserved_bytes;
};

static inline bool runtime_uses(const spmt_runtime *runtime, unsigned technique)
{
    return !(runtime->config.without & technique);
}

#endif
