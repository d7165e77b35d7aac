/* Sums the parents' counters, and writes them as JSON. */
#include "libspmt/statistics.h"

#include <inttypes.h>
#include <string.h>

#include "libspmt/runtime.h"

enum { FORMAT = 1 };

static const char *const fate_names[SPMT_FATE_COUNT] = {
    [SPMT_MISSPECULATED] = "misspeculated",
    [SPMT_COLLECTED] = "collected",
    [SPMT_UNWOUND] = "unwound",
    [SPMT_PUSH_FAILED] = "push_failed",
    [SPMT_REPLACED] = "replaced",
    [SPMT_ORPHANED] = "orphaned",
    [SPMT_DISMISSED] = "dismissed",
};

static const char *const stop_names[SPMT_STOP_COUNT] = {
    [SPMT_GO_ON] = "never_ran",
    [SPMT_STOP_ASKED] = "asked",
    [SPMT_STOP_ELDER_SIBLING] = "elder_sibling",
    [SPMT_STOP_OWN_CHILD] = "own_child",
    [SPMT_STOP_HOP] = "hop",
    [SPMT_STOP_DOOMED] = "doomed",
    [SPMT_STOP_BUFFER_FULL] = "buffer_full",
    [SPMT_STOP_STACK_FULL] = "stack_full",
    [SPMT_STOP_MEMORY] = "memory",
    [SPMT_STOP_UNKNOWN_VALUE] = "unknown_value",
    [SPMT_STOP_UNSAFE] = "unsafe",
    [SPMT_STOP_SYNCHRONISATION] = "synchronisation",
    [SPMT_STOP_LINKAGE] = "linkage",
    [SPMT_STOP_EXCEPTION] = "exception",
};

void counters_add(Counters *sum, const Counters *counters)
{
    for (size_t i = 0; i < COUNTER(reserved); i++)
        count(sum, i, AO_load(&counters->values[i]));
}

void spmt_get_statistics(spmt_runtime *runtime, spmt_statistics *statistics)
{
    Counters sum = {0};
    if (runtime) {
        pthread_mutex_lock(&runtime->parents_lock);
        counters_add(&sum, &runtime->of_detached);
        for (const spmt_parent *parent = runtime->parents; parent; parent = parent->next)
            counters_add(&sum, &parent->counters);
        pthread_mutex_unlock(&runtime->parents_lock);
    }
    *statistics = (spmt_statistics){0};
    memcpy(statistics, &sum, sizeof sum);
    for (size_t fate = 0; fate < SPMT_FATE_COUNT; fate++)
        statistics->forks += statistics->fates[fate];
    statistics->commits = statistics->fates[SPMT_COMMITTED];
    statistics->aborts = statistics->forks - statistics->commits;
}

static void write_number(FILE *file, const char *name, uint64_t number)
{
    fprintf(file, ",\n  \"%s\": %" PRIu64, name, number);
}

static void write_causes(FILE *file, const char *title, const char *const *names,
                         const uint64_t *numbers, size_t length)
{
    fprintf(file, ",\n  \"%s\": {", title);
    for (size_t i = 0; i < length; i++)
        fprintf(file, "%s\n    \"%s\": %" PRIu64, i ? "," : "", names[i], numbers[i]);
    fputs("\n  }", file);
}

spmt_status spmt_write_statistics(spmt_runtime *runtime, FILE *file)
{
    spmt_statistics statistics;
    spmt_get_statistics(runtime, &statistics);
    fprintf(file, "{\n  \"format\": %d", FORMAT);
    write_number(file, "workers", runtime ? runtime->workers.count : 0);
    write_number(file, "forks", statistics.forks);
    write_number(file, "commits", statistics.commits);
    write_number(file, "aborts", statistics.aborts);
    write_number(file, "nested_forks", statistics.nested_forks);
    write_number(file, "conflicts", statistics.conflicts);
    write_number(file, "mispredictions", statistics.mispredictions);
    write_number(file, "committed_ns", statistics.committed_ns);
    write_number(file, "wasted_ns", statistics.wasted_ns);
    write_number(file, "parent_ns", statistics.parent_ns);
    write_causes(file, "aborts_by_cause", fate_names + 1, statistics.fates + 1,
                 SPMT_FATE_COUNT - 1);
    write_causes(file, "stops_by_cause", stop_names, statistics.stops, SPMT_STOP_COUNT);
    fputs("\n}\n", file);
    return fflush(file) == 0 && !ferror(file) ? SPMT_OK : SPMT_WRITE_FAILED;
}
