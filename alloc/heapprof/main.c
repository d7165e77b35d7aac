/* spmt-heapprof: checks all that it can, runs the command, and reports. */
#include <stdio.h>
#include <string.h>

#include "alloc/heapprof/message.h"
#include "alloc/heapprof/output.h"
#include "alloc/heapprof/program.h"
#include "alloc/heapprof/session.h"
#include "alloc/heapprof/summary.h"
#include "alloc/heapprof/supervisor.h"

static void check(const struct options *options)
{
    program_check(options->command[0]);
    if ((options->cache || options->accesses) && !program_is_on_path("valgrind"))
        fail(EXIT_PROFILER, "%s needs valgrind, which is not on the path",
             options->cache ? "--cache" : "--accesses");
    if (options->json)
        output_check(options->json);
    if (options->html)
        output_check(options->html);
    if (options->json && options->html && strcmp(options->json, options->html) == 0)
        fail(EXIT_PROFILER, "--json and --html name the same file");
}

int main(int argc, char **argv)
{
    setvbuf(stderr, NULL, _IOLBF, 0);
    const struct options options = options_parse(argc, argv);
    const struct plan plan = plan_make(&options);
    check(&options);

    const struct outcome outcome = session_run(&options, &plan);
    bool written = !options.json || output_json(options.json, outcome.profile);
    written &= !options.html || output_html(options.html, outcome.profile);
    summary_print(outcome.profile);
    if ((!written || outcome.lacks_figures) && outcome.first_failure == 0)
        return EXIT_PROFILER;
    supervisor_exit(outcome.first_failure);
}
