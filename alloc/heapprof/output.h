/* The profile's files. */
#ifndef SPMT_HEAPPROF_OUTPUT_H
#define SPMT_HEAPPROF_OUTPUT_H

#include <jansson.h>
#include <stdbool.h>

/* Exits unless `path` can be written, so that a long run is not wasted. Changes no file. */
void output_check(const char *path);

/* Each says why if it fails. */
bool output_json(const char *path, const json_t *profile);
bool output_html(const char *path, const json_t *profile);

#endif
