/* The counts and costs of each function, over all of a run's processes. */
#ifndef SPMT_HEAPPROF_CALLS_H
#define SPMT_HEAPPROF_CALLS_H

#include <jansson.h>

#include "alloc/heapprof/record.h"

struct calls {
    struct tally tallies[FUNCTIONS];
    struct costs costs[FUNCTIONS];
    uint64_t timer_trials, timer_cost;
};

extern const char *const function_names[FUNCTIONS];

void calls_add(struct calls *calls, const struct record *record);

/* The mean cost of timing nothing. */
double calls_timer_cost(const struct calls *calls);

json_t *calls_json(const struct calls *calls);

#endif
