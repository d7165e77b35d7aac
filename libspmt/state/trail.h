/* What parents and children gather for the observer. */
#ifndef LIBSPMT_STATE_TRAIL_H
#define LIBSPMT_STATE_TRAIL_H

#include <spmt/recording.h>

/* A line of the timeline: a worker's number, or FIRST_PARENT_LANE plus a parent's. */
typedef unsigned Lane;
enum { FIRST_PARENT_LANE = SPMT_MOST_WORKERS };

/* As spmt_refusal. */
typedef enum Refusal {
    REFUSAL_NO_POINT = SPMT_REFUSAL_NO_POINT,
    REFUSAL_NO_GAIN = SPMT_REFUSAL_NO_GAIN,
    REFUSAL_BUDGET = SPMT_REFUSAL_BUDGET,
    REFUSAL_NO_WORKER = SPMT_REFUSAL_NO_WORKER,
    REFUSAL_LIMIT = SPMT_REFUSAL_LIMIT,
    REFUSAL_COUNT
} Refusal;

/* A parent's own time and progress: so far, or over some span. */
typedef struct Pace {
    int64_t ns, progress;
} Pace;

/* A parent's readings before any chore had ended and most lately, and its children's progress. */
typedef struct Lateness {
    Pace first, last;
    int64_t committed;
} Lateness;

enum { NAME_BYTES = 256 };

/* A child's. Without an observer, only `has_mispredicted` counts. */
typedef struct Trail {
    struct SiteRecord *record;
    int64_t forked_at, joined_at; /* The latter is 0 if its parent never came to it. */
    Pace parent_at_fork;          /* Unless a child forked it. */
    Lane forker, worker;
    unsigned guesses, right_guesses;
    bool has_mispredicted; /* If it was misspeculated: not for a conflict. */
    char stop_name[NAME_BYTES];
} Trail;

#endif
