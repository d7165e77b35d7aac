/* The profile in a few lines, on standard error. */
#ifndef SPMT_HEAPPROF_SUMMARY_H
#define SPMT_HEAPPROF_SUMMARY_H

#include <jansson.h>

/* One run in some detail, or several side by side. */
void summary_print(const json_t *profile);

#endif
