/* Lays the live objects over the regions, to find fragmentation and shared cache lines. */
#ifndef SPMT_HEAPPROF_SURVEY_H
#define SPMT_HEAPPROF_SURVEY_H

#include <stdint.h>

#pragma GCC visibility push(hidden)

void survey_start(void);

/* Returns the cycles that it took. */
uint64_t survey_take(void);

/* These two take a bounded share of the time. The second is for when the heap starts to shrink
 * from `live_bytes`. */
void survey_if_due(void);
void survey_if_peak(int64_t live_bytes);

#pragma GCC visibility pop

#endif
