/* The ledger only estimates a gain. It cannot see that a parent runs slower once its children have
 * drawn its data to another core, which can cost more than they do. So where children do little of
 * the work and touch much memory, the parent now and then runs alone, and compares its progress. If
 * alone is faster, it rests from forking for ever longer. All of this is for the parent's thread.
 */
#ifndef LIBSPMT_POLICY_GOVERNOR_H
#define LIBSPMT_POLICY_GOVERNOR_H

#include <stdbool.h>
#include <stdint.h>

/* Totals so far, or the difference of two. */
typedef struct Reading {
    int64_t time;
    uint64_t own, childrens; /* Progress, as the host counts it; that of committed children. */
    uint64_t lines;          /* In all children's buffers. */
} Reading;

/* Zeroed to start. */
typedef struct Governor {
    Reading start;   /* Of this rest, or of this spell of forking. */
    Reading forking; /* The spells since the last rest; the latest weigh most. */
    Reading alone;   /* That rest. */
    int64_t rest_until, next_probe;
    enum { WARMING, FORKING, SETTLING, RESTING } state;
    unsigned wins, losses;
} Governor;

/* At each poll. If it says no, it is to be asked again at `rest_until`. */
bool governor_allows_fork(Governor *governor, Reading now);

#endif
