/* spmt-heapprof: runs a command with the profiler preloaded, once for each variant, and reports. */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "alloc/heapprof/collector.h"
#include "alloc/heapprof/input.h"
#include "alloc/heapprof/message.h"
#include "alloc/heapprof/output.h"
#include "alloc/heapprof/program.h"
#include "alloc/heapprof/summary.h"
#include "alloc/heapprof/supervisor.h"

enum { FORMAT = 1 };

static _Noreturn void become(char **command, int input)
{
    if (input != STDIN_FILENO)
        dup2(input, STDIN_FILENO);
    execvp(command[0], command);
    fail(errno == ENOENT ? EXIT_NOT_FOUND : EXIT_CANNOT_RUN, "%s: %s", command[0], strerror(errno));
}

static json_t *profile_run(char **command, const struct plan *plan, const struct variant *variant,
                           int *status)
{
    const int input = input_begin();
    struct collector *collector = collector_create(variant);
    const pid_t child = supervisor_fork();
    if (child == 0) {
        plan_apply(plan, variant, collector_folder(collector));
        become(command, input);
    }
    while (!supervisor_wait(child, collector_poll(collector), status))
        ;
    input_end();
    return collector_finish(collector, *status);
}

/* The first run's main figures stand at the top too, for the usual case of one run. */
static json_t *profile_of(char **command, json_t *runs)
{
    json_t *words = json_array(), *first = json_array_get(runs, 0);
    for (; *command; command++)
        json_array_append_new(words, text_value(*command));
    return json_pack("{si so sO sO so}", "format", FORMAT, "command", words, "peak_live_bytes",
                     json_object_get(first, "peak_live_bytes"), "calls",
                     json_object_get(first, "calls"), "runs", runs);
}

int main(int argc, char **argv)
{
    setvbuf(stderr, NULL, _IOLBF, 0);
    const struct options options = options_parse(argc, argv);
    const struct plan plan = plan_make(&options);
    program_check(options.command[0]);
    if (options.json)
        output_check(options.json);
    if (options.html)
        output_check(options.html);
    if (options.json && options.html && strcmp(options.json, options.html) == 0)
        fail(EXIT_PROFILER, "--json and --html name the same file");
    if (plan.count > 1)
        input_prepare_to_repeat();

    supervisor_start();
    json_t *runs = json_array();
    int first_failure = 0, status;
    for (size_t i = 0; i < plan.count && !supervisor_is_interrupted(); i++) {
        json_array_append_new(runs,
                              profile_run(options.command, &plan, &plan.variants[i], &status));
        if (first_failure == 0)
            first_failure = status;
    }

    const json_t *profile = profile_of(options.command, runs);
    bool written = !options.json || output_json(options.json, profile);
    written &= !options.html || output_html(options.html, profile);
    summary_print(runs);
    if (!written && first_failure == 0)
        return EXIT_PROFILER;
    supervisor_exit(first_failure);
}
