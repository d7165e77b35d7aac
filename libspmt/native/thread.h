/* What the library keeps for a thread of the program, which is a parent. Only that thread uses it.
 *
 * A new process finds it zeroed, whether it is a child or the program's own fork. */
#ifndef NATIVE_THREAD_H
#define NATIVE_THREAD_H

#include <spmt/controller.h>

#include "libspmt/native/arena.h"
#include "libspmt/native/child/state.h"
#include "libspmt/native/image.h"
#include "libspmt/native/maps.h"

enum { MOST_READ_ONLY = 4, MOST_CHILDREN = 66, MOST_FRAMES = 63, SITE_BITS = 8 };

/* What a child takes for granted, beside the memory that it reads. */
typedef struct Conditions {
    uint64_t float_state;
    uint64_t image;    /* Its version. */
    uint64_t promises; /* Changes with the read-only ranges. */
    bool is_threaded;
} Conditions;

/* A process, and the order that it has. */
typedef struct Child {
    Mailbox *mailbox; /* NULL if there is no process. */
    int id;
    int avoided_core; /* Plus one. */
    Lease lease;

    uint64_t ticket;   /* Names the order; 0 once that is settled. */
    bool holds_worker; /* It has an order, and has not been seen to stop. */
    bool is_spoilt;    /* It can be given no other. */
    unsigned worker;
    uint64_t reports; /* That the process has made, before this order. */
    Conditions conditions;
    uint64_t looks; /* The image's count at the fork. */
    int64_t forked_at, fork_ns;
} Child;

/* A claim on a child, which is void once the child has another order or none. */
typedef struct Claim {
    Child *child;
    uint64_t ticket;
} Claim;

/* A sequence that is in its first call. A longjmp may leave one behind, so they are only hints. */
typedef struct Frame {
    void (*then)(void *);
    void *env;
    uintptr_t top;
    int64_t began;
    Claim claim;
    uint32_t depth;
} Frame;

/* The sequences in progress. A child keeps them too, and hands them over with its stack. */
typedef struct Recursion {
    size_t floor; /* For spmt_sequence_floor. */
    uintptr_t root;
    uint32_t height, depth;
    Frame frames[MOST_FRAMES];
} Recursion;

_Static_assert(sizeof(Recursion) <= MOST_CARRIED, "a suspension has room for it");

/* What the host must remember of a loop from one call to the next. The controller has the rest. */
typedef struct Site {
    spmt_function *body;
    unsigned untimed_loops; /* So many more are to start with no look at the clock. */
    bool was_frequent;
    long untimed_length;
    int64_t started_at; /* The last loop that was timed. */

    int64_t chunk_began; /* The plain chunk that is being timed, if not 0. */
    long chunk_from, chunk_to;
    int64_t picoseconds; /* For an iteration of the last chunk, or 0. */
    int64_t dearest;     /* The most that that has been of late. */

    long segment;        /* Iterations, or 0 for one. */
    int64_t takeover_ns; /* For the blocks of the last call that was taken over. */
    bool is_up_to_speed; /* Its last child finished some iterations. */
} Site;

typedef struct Parent {
    Recursion recursion;
    int64_t first_call_ns[1 << SITE_BITS]; /* Of late, by a sequence's function and depth. */
    unsigned short_sequences;

    bool is_live; /* It may have children. */
    spmt_policy policy;
    unsigned workers;
    uint64_t random;
    spmt_controller *controller;
    Tuning tuning;
    int64_t shortest_chunk, shortest_iteration, trial, exploration;

    Range read_only[MOST_READ_ONLY];
    uint64_t promises;

    Image image;
    Range stack;
    Range region;       /* Where its children keep their tables. */
    uintptr_t taken_at; /* The top of the outermost call that it has taken over. */
    size_t taken_bytes; /* Of its stack, that such calls have left unused. */
    uint64_t tickets, series;
    bool has_joined;
    size_t child_count;
    Child children[MOST_CHILDREN];

    spmt_context context; /* These two are for the statistics. */
    spmt_parent *observed;

    Site sites[1 << SITE_BITS];
    Stack suspended_at;
    uint32_t suspended_height;
    Suspension suspension; /* Committed, and about to be resumed. */
    Maps maps;             /* Room for whoever needs to read them. */
} Parent;

static inline size_t hash_of(spmt_function *function)
{
    return (uintptr_t)function * UINT64_C(0x9E3779B97F4A7C15) >> (64 - SITE_BITS);
}

/* Bodies that collide take turns. */
static inline Site *site_of(Parent *parent, spmt_function *body)
{
    Site *const site = &parent->sites[hash_of(body)];
    if (site->body != body)
        *site = (Site){.body = body};
    return site;
}

static inline bool claim_holds(const Parent *parent, Claim claim)
{
    return parent->is_live && claim.child && claim.child->ticket == claim.ticket;
}

/* From 0 up to the limit, for the policies that look for faults. */
static inline uint64_t random_below(Parent *parent, uint64_t limit)
{
    parent->random = parent->random * UINT64_C(6364136223846793005) + 1;
    return (parent->random >> 33) % limit;
}

#endif
