/* What parents and children gather for the observer. */
#ifndef LIBSPMT_STATE_TRAIL_H
#define LIBSPMT_STATE_TRAIL_H

#include <spmt/spmt.h>

/* A line of the timeline: a worker's number, or FIRST_PARENT_LANE plus a parent's. */
typedef unsigned Lane;
enum { FIRST_PARENT_LANE = SPMT_MOST_WORKERS };

/* A child's. Without an observer, only the last member counts. */
typedef struct Trail {
    struct SiteRecord *record;
    int64_t forked_at, joined_at; /* The latter is 0 if its parent never came to it. */
    Lane forker, worker;
    unsigned guesses, right_guesses;
    bool has_mispredicted; /* If it was misspeculated: not for a conflict. */
} Trail;

#endif
