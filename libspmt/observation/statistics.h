/* The statistics as JSON, for the report too. */
#ifndef LIBSPMT_OBSERVATION_STATISTICS_H
#define LIBSPMT_OBSERVATION_STATISTICS_H

#include <spmt/statistics.h>

/* The statistics file's object. Observation must be paused. */
void json_write_statistics(FILE *file, const spmt_runtime *runtime);

#endif
