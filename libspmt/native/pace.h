/* How a parent cuts a loop into slices, and whether it wants children there. It learns both from
 * the clock, for each body. All arithmetic is whole, so that no floating-point flag is raised. */
#ifndef NATIVE_PACE_H
#define NATIVE_PACE_H

#include "libspmt/native/runner.h"

#define MICROSECOND INT64_C(1000)
#define FIRST_TARGET (100 * MICROSECOND)
#define USUAL_TARGET (1000 * MICROSECOND)

/* In picoseconds: iterations that never repay a child, that seldom do, and that never repay a
 * journal. */
#define SHORTEST_ITERATION INT64_C(2000)
#define SHORT_ITERATION INT64_C(30000)
#define SHORTEST_JOURNALED INT64_C(64000)

enum { BEST_YIELD = 850, FIRST_JOURNAL_YIELD = 650 };

static inline int64_t clamp(int64_t value, int64_t least, int64_t most)
{
    return value < least ? least : value > most ? most : value;
}

/* What came of the child that ran beside a slice. Times are in nanoseconds. */
typedef struct Round {
    int64_t slice_time; /* 0 if that was not timed. */
    int64_t join_time;
    spmt_fate fate;
    spmt_stop stop;
    int64_t worth;
    long iterations;
    bool has_not_run, is_journaled;
} Round;

/* A loop's children either commit whole, or keep journals. */
typedef struct Way {
    int64_t target; /* How long a slice should take. */
    int64_t yield;  /* What children have gained of late, in thousandths of the time. */
} Way;

typedef struct Pace {
    spmt_function *body;
    unsigned long trifle;  /* Fewer iterations are not worth a fork, or a look at the clock. */
    unsigned trifles;      /* How many of those it has run. */
    int64_t picoseconds;   /* For an iteration, or 0 if unknown. */
    unsigned long longest; /* Slice so far, since one overran. */
    bool is_journaled;
    Way ways[2];
    Round replaying; /* Its gain is not yet known. */
    int64_t spent;   /* These two are over all of its timed slices. */
    unsigned long iterations;
    int64_t credit; /* Gained by children since the last rest, or lost. */
    int64_t excess; /* Lost of late, but not counted in that. */
    int64_t rest_until;
    unsigned strikes;
} Pace;

enum { PACE_BITS = 7 };

typedef struct Paces {
    Pace table[1 << PACE_BITS];
    uint64_t random;
} Paces;

void pace_reset(Pace *pace, spmt_function *body);

/* Bodies that collide take turns, and learn afresh. */
static inline Pace *pace_of(Paces *paces, spmt_function *body)
{
    Pace *const pace =
        &paces->table[(uintptr_t)body * UINT64_C(0x9E3779B97F4A7C15) >> (64 - PACE_BITS)];
    if (pace->body != body)
        pace_reset(pace, body);
    return pace;
}

/* Sets the next slice of a loop that is not over, and what child it is to have, if any. */
void pace_plan(Paces *paces, Frame *frame, bool has_workers);

/* Ends a slice at the cursor, if it is taking far longer than was planned. */
bool pace_cut_short(Frame *frame);

/* The same for a slice whose end is fixed by a child. If so, it learns, and times it no further. */
bool pace_has_overrun(Paces *paces, Frame *frame);

/* Learns from a timed slice that has been run. */
void pace_time(Pace *pace, const Frame *frame, int64_t now);

#endif
