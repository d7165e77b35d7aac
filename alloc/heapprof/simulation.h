/* Runs the command under one of Valgrind's tools, with no profiler to disturb what that sees. */
#ifndef SPMT_HEAPPROF_SIMULATION_H
#define SPMT_HEAPPROF_SIMULATION_H

#include <jansson.h>

#include "alloc/heapprof/plan.h"

enum { MOST_DEFAULTS = 4 };

struct tool {
    const char *name;
    const char *defaults[MOST_DEFAULTS]; /* --NAME=VALUE, unless VALGRIND_OPTS has that name */

    /* Turns one process's output into an object of figures. NULL if it is cut short or unknown. */
    json_t *(*read)(const char *output);
    const char *weight; /* the figure by which the busiest process is known */
};

/* Returns the figures of the busiest process: a child of fork carries its parent's on, so they
 * cannot be added up. Returns null, after Valgrind's own messages, if no process left any. */
json_t *simulate(const struct tool *tool, char *const *command, const struct variant *variant,
                 int *wait_status);

#endif
