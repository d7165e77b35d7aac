/* Gathers the profile of one run from the records of all its processes. */
#ifndef SPMT_HEAPPROF_COLLECTOR_H
#define SPMT_HEAPPROF_COLLECTOR_H

#include <jansson.h>

#include "alloc/heapprof/plan.h"

struct collector;

struct collector *collector_create(const struct variant *variant);

/* Where the processes are to put their records. */
const char *collector_folder(const struct collector *collector);

/* Samples every process. Returns the seconds until it should be called again. */
double collector_poll(struct collector *collector);

/* Returns the run's profile, and destroys the collector and its folder. */
json_t *collector_finish(struct collector *collector, int wait_status);

#endif
