/* soak FORKS: forks that often on one runtime. Fails at a wrong result, or if memory grows. */
#include <inttypes.h>
#include <spmt/plugins.h>
#include <stdlib.h>
#include <sys/resource.h>

#include "tests/faults/program.h"

/* By then the timeline is full, and the children have been built. */
enum { WARM_FORKS = 100000 };
enum { MOST_GROWTH_KIB = 1024, REPORTS = 10 };

/* The built-in policies would back off. */
static unsigned always(const spmt_offer *offer, void *context)
{
    (void)offer, (void)context;
    return 1;
}

static long peak_kib(void)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss;
}

static void fail(const char *cause)
{
    fprintf(stderr, "soak: %s\n", cause);
    exit(EXIT_FAILURE);
}

static void run_until(spmt_runtime *runtime, uint64_t forks)
{
    spmt_statistics now;
    while ((now = statistics_of(runtime)).forks < forks) {
        Program program = {.turns = 10000, .waits = 4, .spins = 3000};
        program_start(&program, runtime);
        if (!program_finish(&program))
            fail("a result is wrong");
    }
    printf("%11" PRIu64 " %11" PRIu64 " %11" PRIu64 " %14" PRIu64 " %9ld\n", now.forks, now.commits,
           now.conflicts, now.mispredictions, peak_kib());
    fflush(stdout);
}

int main(int count, char **arguments)
{
    char *end = NULL;
    const int64_t forks = count == 2 ? strtoll(arguments[1], &end, 10) : 0;
    if (forks < (int64_t)2 * WARM_FORKS || *end)
        fail("give the number of forks, from 200000 up");
    const spmt_config config = program_config((spmt_config){
        .policy = SPMT_EAGER,
        .fork_policy = &(spmt_fork_policy){.choose = always},
        .max_children = 16,
        .detail = SPMT_TIMELINE,
    });
    spmt_runtime *runtime;
    if (spmt_create(&config, &runtime) != SPMT_OK || !spmt_worker_count(runtime))
        fail("cannot start a runtime with a worker");

    puts("      forks     commits   conflicts mispredictions  peak KiB");
    run_until(runtime, WARM_FORKS);
    const long when_warm = peak_kib();
    for (int report = REPORTS - 1; report >= 0; report--)
        run_until(runtime, forks - (forks - WARM_FORKS) / REPORTS * report);
    if (peak_kib() > when_warm + MOST_GROWTH_KIB)
        fail("memory has grown");
    if (!statistics_of(runtime).commits)
        fail("no child was committed");
    spmt_destroy(runtime);
    return EXIT_SUCCESS;
}
