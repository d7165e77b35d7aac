/* A run's call sites, by name. */
#ifndef SPMT_HEAPPROF_ORIGINS_H
#define SPMT_HEAPPROF_ORIGINS_H

#include <jansson.h>

#include "alloc/heapprof/record.h"

/* Adds a record's sites to `origins`, a JSON object that starts empty. */
void origins_add(json_t *origins, const struct record *record);

/* The heaviest sites, by falling bytes, and one with no frames for all the others. */
json_t *origins_json(json_t *origins);

#endif
