/* A speculative child: one ownership tree, recycled whole. */
#ifndef LIBSPMT_CHILD_H
#define LIBSPMT_CHILD_H

#include <spmt/recycler.h>

#include "libspmt/buffer/buffer.h"
#include "libspmt/hops.h"
#include "libspmt/observation/observer.h"
#include "libspmt/prediction/deferrals.h"
#include "libspmt/quiet.h"
#include "libspmt/task.h"
#include "libspmt/zone.h"

/* A child belongs to its forker until it is queued, to a worker while it runs, and from then on to
 * its parent. */
typedef enum ChildState {
    CHILD_QUEUED,
    CHILD_RUNNING,
    CHILD_VALIDATING, /* Stopped, but its worker is validating it, */
    CHILD_VALIDATED,  /* and then waits to be told whether to commit it. */
    CHILD_STOPPED,
} ChildState;

/* The polls after which a child looks up by itself. */
enum { CHILD_FUEL = 1024 };

typedef enum Request {
    REQUEST_NONE,
    REQUEST_STOP,
    REQUEST_STOP_AND_VALIDATE,
    REQUEST_COMMIT
} Request;

struct spmt_child {
    Task task;
    Buffer *buffer;
    Site *site;
    const void *site_key;
    void *frame;    /* Its top frame, while it does not run. */
    unsigned depth; /* Of in-order nesting when it was forked; 1 under a parent. */
    bool has_hops;
    Bet bet;
    bool is_settled; /* The auto policy's: whether its gain or loss has been learned from. */
    int64_t cost;    /* The parent's time spent on it. */
    spmt_stop stop;  /* SPMT_GO_ON if it never ran. */
    int64_t started_at, stopped_at;
    Trail trail;
    void *effects; /* For the host's `settle`. */

    /* The handshake, apart from what the child writes as it runs. */
    _Alignas(64) volatile AO_t state;
    volatile AO_t request;
    volatile AO_t worker; /* The host's, once it runs. */
    volatile AO_t next_to_validate, has_conflict;
    volatile AO_t is_adopted; /* Its forker is the parent, or has been committed. */

    /* The queue's. */
    spmt_child *before, *after;
    unsigned priority;

    /* The rest outlives a fork. */
    size_t stack_bytes;
    size_t resident_bytes;
    ChildZone heap;
    volatile AO_t is_alive;
    spmt_child *previous_made, *next_made; /* The runtime's list of all trees. */

    _Alignas(64) spmt_context context;
    int64_t next_check; /* The auto policy's: when to look for a conflict. */
    Deferrals deferrals;
    Hops hops; /* If it has any. */
};

static inline bool child_is_scouting(const spmt_child *child)
{
    return child->has_hops && AO_load(&child->hops.is_scouting);
}

/* How long it ran; it must be stopped. */
static inline int64_t child_time(const spmt_child *child)
{
    return child->stopped_at - child->started_at;
}

/* child.c */

spmt_recycler *children_create_recycler(spmt_runtime *runtime);
/* In the new process after fork(): forgets every child, without looking at any. */
void children_abandon(spmt_runtime *runtime);
/* A blank child that has room for the parent's frames. NULL without memory, or without workers. */
spmt_child *child_get(spmt_parent *parent);
void child_put(spmt_child *child);

/* fork.c */

/* As fork_point_below(), but true only if the task is making the child's call again, from a frame
 * in the same place: the next turn of a loop. */
bool child_loop_point(const spmt_child *child, const Task *task, ForkPoint *point);

/* handshake.c */

/* On a worker: runs a child that it took from the queue. The child is no longer its own after. */
void child_run(spmt_child *child, void *worker);
/* On the parent: returns once the child is stopped for good. */
void child_stop(spmt_child *child);
/* Stops it, and says whether memory holds all that it read and can take all that it wrote. Call
 * child_stop() or the next function after this. */
bool child_stop_and_validate(spmt_child *child);
void child_commit_buffer(spmt_child *child);

/* hazards.c */

/* On the parent, which has asked it to stop: interrupts the child until it has. */
void child_interrupt(spmt_child *child);
/* Tells the host how the child ended, if it has effects. */
void child_settle(spmt_child *child, spmt_fate fate);

/* join.c */

extern const spmt_stack_hooks child_hooks;

/* Counts a child that has ended, but for its cost. */
void count_child(Counters *counters, const spmt_child *child, spmt_fate fate);

#endif
