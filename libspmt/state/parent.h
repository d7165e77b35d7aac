/* A thread that runs the program itself, and joins every child that descends from it. */
#ifndef LIBSPMT_STATE_PARENT_H
#define LIBSPMT_STATE_PARENT_H

#include "libspmt/state/counters.h"
#include "libspmt/state/task.h"
#include "libspmt/state/trail.h"

/* A parent's record of its writes, for techniques/quiet.h. Its clock ticks at each fork. */
typedef struct Writes {
    volatile AO_t clock;
    volatile AO_t latest[SPMT_KINDS]; /* Before those that its context still shows. */
} Writes;

struct spmt_parent {
    Task task;
    void *thread;
    size_t stack_bytes;
    spmt_parent *next; /* In the runtime's list. */
    Lane lane;
    int64_t first_lead;    /* The observer's: see observation_lead(). */
    Lateness lateness;     /* The observer's, under its lock. */
    int64_t running_since; /* The observer's, under its lock. 0 while blocked. */

    _Alignas(64) volatile AO_t children; /* Forked and not yet released, at any depth. */
    volatile AO_t ended;                 /* Those that have been committed or aborted. */

    /* When an idle worker should next ask it to fork; NEVER once one has. */
    _Alignas(64) volatile AO_t ask_at;
    volatile AO_t core; /* One more than where it last polled under SPMT_AUTO, or 0. */

    /* The rest is written by its own thread alone. */
    _Alignas(64) Counters counters;
    Writes writes;
    int64_t gained_at;
    AO_t reaped_era;                  /* See life/bans.h. */
    _Alignas(64) char policy_state[]; /* Zeroed to start. */
};

#endif
