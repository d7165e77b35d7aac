/* A speculative child: one ownership tree, recycled whole. */
#ifndef LIBSPMT_STATE_CHILD_H
#define LIBSPMT_STATE_CHILD_H

#include <spmt/effects.h>
#include <spmt/loops.h>
#include <spmt/stops.h>

#include "libspmt/buffer/buffer.h"
#include "libspmt/state/counters.h"
#include "libspmt/state/image.h"
#include "libspmt/state/record.h"
#include "libspmt/state/task.h"
#include "libspmt/state/trail.h"
#include "libspmt/state/zone.h"

/* A child belongs to its forker until it is queued, to a worker while it runs, and from then on to
 * its parent. */
typedef enum ChildState { CHILD_QUEUED, CHILD_RUNNING, CHILD_STOPPED } ChildState;

/* The polls after which a child looks up by itself. */
enum { CHILD_FUEL = 1024 };

/* Either of the last two stops a child. */
typedef enum Request { REQUEST_NONE, REQUEST_STOP, REQUEST_JOIN } Request;

/* See techniques/hops.h. */
typedef struct Hops {
    /* Its holder's: the forker's, and then the parent's. */
    _Alignas(64) unsigned planned;
    bool must_land;   /* Its holder may run in its frame, so the join compares the two. */
    bool is_astray;   /* They differed. */
    bool began_aside; /* At another call of its loop, which counts as the first one made. */
    unsigned calls_made;
    unsigned returns_seen;
    unsigned other_returns; /* Since the last from the loop's call. */

    /* The child's. */
    _Alignas(64) volatile AO_t has_begun; /* It has made its first. */
    volatile AO_t is_scouting;
    void *frame; /* The one that it was forked in. */
    _Alignas(64) unsigned to_make;
    bool is_due;
    bool is_aside; /* Its latest call is not the one that it counts. */
    const void *aside_call;
    const void *other_call; /* Such a call, which it is running, */
    long fuel_before;       /* and what it had then. */
    AO_t later_attention;
    FrameImage expected;
} Hops;

/* See techniques/leaps.h. */
typedef struct Leap {
    unsigned frames_seen;
    bool is_made;
    uint64_t words[SPMT_MOST_LEAP_WORDS], strides[SPMT_MOST_LEAP_WORDS];
} Leap;

/* See techniques/quiet.h. */
typedef struct Bet {
    bool is_watching;
    bool has_private_objects;  /* As far as the host has said. */
    bool sees_private_objects; /* An ancestor's, which that writes without a note. */
    uint64_t barred;           /* The kinds that its forker had written. */
    uint64_t kinds;
    AO_t placed_at;
} Bet;

/* See techniques/effects.h. Each use of one searches the list. */
enum { MOST_EFFECTS = 256 };

typedef struct Effects {
    volatile AO_t count;
    bool is_prepared;
    spmt_effect list[MOST_EFFECTS];
} Effects;

/* See techniques/scratch.h. */
typedef struct Scratch {
    bool is_guessed;
    Word words[SITE_SCRATCH_WORDS];     /* Those of its site, as it started, */
    uint32_t found[SITE_SCRATCH_WORDS]; /* and what they held then. */
} Scratch;

/* See techniques/stops.h. */
typedef struct Stops {
    bool is_past_one;       /* It was forked at a call that its forker could not finish. */
    bool is_forking;        /* Such a child of its own, as its last act. */
    spmt_call_note *probed; /* A call that it has entered, though that has stopped others, */
    size_t height;          /* with where and when. */
    uint64_t progress;
} Stops;

/* What the controller decided at the fork, and needs in order to judge it. */
typedef struct Plan {
    int64_t forked_at;        /* These two are only for a parent's child. */
    uint64_t parent_progress; /* At that time. */
    int64_t limit;            /* How long it may run. */
    int64_t next_check;       /* When its next early check is due. */
    AO_t turn;                /* How many of its parent's children will have ended before it. */
    int64_t calls;            /* Its chunk of its loop, once it has an heir there. */
    Site *sponsor;            /* For a child past a stop, the site where its line began. */
    int64_t risked;           /* The time that its forebears in that line have run. */
    bool is_settled;          /* Its gain or loss has been learned from. */
} Plan;

struct spmt_child {
    Task task;
    Buffer *buffer;
    Site *site;
    const void *site_key;
    size_t fork_start; /* The height of the frame that it was forked in. */
    unsigned depth;    /* Of in-order nesting when it was forked; 1 under a parent. */
    bool has_hops;

    /* A scout writes these at each hop, while its parent reads those above at each return. */
    _Alignas(64) void *frame; /* Its top frame, while it does not run. */
    Bet bet;
    Stops stops;
    Plan plan;
    int64_t cost;   /* The parent's time spent on it. */
    spmt_stop stop; /* SPMT_GO_ON if it never ran. */
    int64_t started_at, stopped_at;
    Trail trail;
    void *effects; /* For the host's `settle`. */

    /* The handshake, apart from what the child writes as it runs. */
    _Alignas(64) volatile AO_t state;
    volatile AO_t request;
    volatile AO_t worker;     /* The host's, once it runs. */
    volatile AO_t is_adopted; /* Its forker is the parent, or has been committed. */

    /* The queue's. */
    spmt_child *before, *after;
    unsigned priority;

    /* The rest outlives a fork. */
    size_t stack_bytes;
    char *stack_memory;
    size_t resident_bytes;
    ChildZone heap;
    volatile AO_t is_alive;
    volatile AO_t era, is_claimed;         /* See life/bans.h. */
    spmt_child *previous_made, *next_made; /* The runtime's list of all trees. */

    _Alignas(64) spmt_context context;
    bool has_own_progress; /* The host has counted it. */
    Deferrals deferrals;
    Hops hops; /* If it has any. */
    Leap leap;
    Scratch scratch;
    Effects listed;
};

static inline bool child_is_scouting(const spmt_child *child)
{
    return child->has_hops && AO_load(&child->hops.is_scouting);
}

/* The calls of its loop that it leaves to its holder, and those that the holder has made. */
static inline unsigned child_hops(const spmt_child *child)
{
    return child->has_hops ? child->hops.planned : 0;
}

static inline unsigned child_calls_passed(const spmt_child *child)
{
    return child->has_hops ? child->hops.calls_made : 0;
}

/* For a stopped scout that came to the end of its loop, how many calls that had; else 0. */
static inline unsigned child_calls_left(const spmt_child *child)
{
    const bool has_overshot =
        child_is_scouting(child) && child->stop != SPMT_STOP_ASKED && child->stop != SPMT_GO_ON;
    return has_overshot ? 1 + child->hops.planned - child->hops.to_make : 0;
}

/* What a running child has done, in the units of its parent's `progress`, if polls count that. */
static inline uint64_t child_progress_so_far(const spmt_child *child)
{
    return child->context.progress + (uint64_t)(CHILD_FUEL - child->context.fuel);
}

/* The same for one that has stopped, however its host counts. */
static inline uint64_t child_progress(const spmt_child *child)
{
    const bool has_polled = !child->has_own_progress && child->stop != SPMT_GO_ON;
    return has_polled ? child_progress_so_far(child) : child->context.progress;
}

/* How long it ran; it must be stopped. */
static inline int64_t child_time(const spmt_child *child)
{
    return child->stopped_at - child->started_at;
}

/* Counts a child that has ended, but for its cost. */
void count_child(Counters *counters, const spmt_child *child, spmt_fate fate);

#endif
