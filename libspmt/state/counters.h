/* The counters behind the statistics. One thread writes a set, and any may read it. */
#ifndef LIBSPMT_STATE_COUNTERS_H
#define LIBSPMT_STATE_COUNTERS_H

#include <spmt/statistics.h>

/* The number of the counter for a member of spmt_statistics. */
#define COUNTER(member) (offsetof(spmt_statistics, member) / sizeof(uint64_t))

typedef struct Counters {
    volatile AO_t values[COUNTER(reserved)];
} Counters;

static inline void count(Counters *counters, size_t counter, uint64_t amount)
{
    AO_store(&counters->values[counter], AO_load(&counters->values[counter]) + amount);
}

static inline void counters_add(Counters *sum, const Counters *counters)
{
    for (size_t i = 0; i < COUNTER(reserved); i++)
        count(sum, i, AO_load(&counters->values[i]));
}

#endif
