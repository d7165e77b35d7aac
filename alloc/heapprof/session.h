/* All the runs that the plan asks for, and the profile that they add up to. */
#ifndef SPMT_HEAPPROF_SESSION_H
#define SPMT_HEAPPROF_SESSION_H

#include <jansson.h>

#include "alloc/heapprof/plan.h"

struct outcome {
    json_t *profile;
    int first_failure;  /* a wait status, or 0 */
    bool lacks_figures; /* that were asked for */
};

/* Stops early if a signal asks the job to end. */
struct outcome session_run(const struct options *options, const struct plan *plan);

#endif
