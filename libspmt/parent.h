/* A thread that runs the program itself, and joins every child that descends from it. */
#ifndef LIBSPMT_PARENT_H
#define LIBSPMT_PARENT_H

#include "libspmt/observation/observer.h"
#include "libspmt/policy/governor.h"
#include "libspmt/quiet.h"
#include "libspmt/statistics.h"
#include "libspmt/task.h"

struct spmt_parent {
    Task task;
    void *thread;
    size_t stack_bytes;
    spmt_parent *next; /* In the runtime's list. */
    Lane lane;
    int64_t running_since; /* The observer's, under its lock. 0 while blocked. */

    _Alignas(64) volatile AO_t children; /* Forked and not yet released, at any depth. */

    /* When an idle worker should next ask it to fork; NEVER once one has. */
    _Alignas(64) volatile AO_t ask_at;
    volatile AO_t core; /* One more than where it last polled under SPMT_AUTO, or 0. */

    /* The rest is written by its own thread alone. */
    _Alignas(64) Counters counters;
    Writes writes;

    /* The auto policy's. */
    int64_t patience; /* How long workers wait between bursts of askings. */
    int64_t gained_at;
    unsigned tries; /* So far in this burst of askings, */
    int64_t waste;  /* and what they have wasted. */
    Reading progress;
    Governor governor;
};

#endif
