/* Speedup against grain and conflict rate: a table, the break-even grain, and a page that plots
 * them. */
#include <math.h>

#include "experiment.h"
#include "libspmt/workload/page.h"

enum { FORMAT = 1, GRAINS = 9, RATES = 4, REAL_PAIRS = 11 };

static const uint64_t grains[GRAINS] = {200, 500, 1000, 2000, 3000, 5000, 10000, 30000, 100000};
static const unsigned percents[RATES] = {0, 2, 10, 50};

typedef struct Curve {
    Finding at[GRAINS];
    uint64_t break_even; /* 0 if there is none. */
} Curve;

/* The calls change with the grain, so that every point does about the same work. */
static Finding run_point(Experiment experiment, uint64_t grain, unsigned percent)
{
    uint64_t *const setting = experiment.settings.of;
    const double work = (double)setting[CALLS] * (double)setting[GRAIN];
    setting[CALLS] = (uint64_t)fmin(ceil(work / (double)grain), 1e9);
    setting[GRAIN] = grain;
    setting[CONFLICT] = (uint64_t)percent * WHOLE / 100;
    if (!experiment.costs && !experiment.settings.is_given[PAIRS])
        setting[PAIRS] = REAL_PAIRS;
    return experiment_run(&experiment);
}

/* The least grain from which on every speedup, less its margin, is above 1. A policy that gives up
 * hovers about 1, and must not pass by luck. */
static uint64_t break_even_of(const Curve *curve)
{
    size_t first = GRAINS;
    while (first && curve->at[first - 1].speedup - curve->at[first - 1].margin > 1)
        first--;
    return first < GRAINS ? grains[first] : 0;
}

static void run_curves(const Experiment *experiment, Curve *curves)
{
    printf("%s: %sspeedup by grain and conflict rate\n%10s", experiment->program->name,
           experiment->costs ? "simulated " : "", "");
    for (size_t rate = 0; rate < RATES; rate++)
        printf(" %12u%%", percents[rate]);
    for (size_t grain = 0; grain < GRAINS; grain++) {
        printf("\n%10s", time_text((double)grains[grain]).text);
        for (size_t rate = 0; rate < RATES; rate++) {
            const Finding finding = run_point(*experiment, grains[grain], percents[rate]);
            printf(finding.margin ? " %6.2f +-%.2f" : " %13.2f", finding.speedup, finding.margin);
            fflush(stdout);
            curves[rate].at[grain] = finding;
        }
    }
    printf("\nbreak-even");
    for (Curve *curve = curves; curve < curves + RATES; curve++) {
        curve->break_even = break_even_of(curve);
        printf(" %13s", curve->break_even ? time_text((double)curve->break_even).text : "none");
    }
    putchar('\n');
}

static void write_curve(FILE *file, const Curve *curve, unsigned percent)
{
    fprintf(file, "{\"conflict_percent\": %u, \"break_even_ns\": %.0f, \"points\": ", percent,
            (double)curve->break_even);
    for (size_t grain = 0; grain < GRAINS; grain++)
        fprintf(file, "%c[%.0f, %.4f, %.4f]", grain ? ',' : '[', (double)grains[grain],
                curve->at[grain].speedup, curve->at[grain].margin);
    fputs("]}", file);
}

/* The name is percent-encoded, which keeps any bytes harmless. */
static void write_page(FILE *file, const Experiment *experiment, const Curve *curves)
{
    fprintf(file, "%s{\"format\": %d, \"simulated\": %s, \"name\": \"", page_before_data, FORMAT,
            experiment->costs ? "true" : "false");
    for (const char *byte = experiment->program->name; *byte; byte++)
        fprintf(file, "%%%02X", (unsigned char)*byte);
    fputs("\", \"curves\": ", file);
    for (size_t rate = 0; rate < RATES; rate++) {
        fputs(rate ? ",\n" : "[\n", file);
        write_curve(file, &curves[rate], percents[rate]);
    }
    fprintf(file, "]}\n%s", page_after_data);
}

void sweep(const Experiment *experiment, const char *path)
{
    FILE *const file = open_output(path);
    Curve curves[RATES];
    run_curves(experiment, curves);
    write_page(file, experiment, curves);
    close_output(file, path);
}
