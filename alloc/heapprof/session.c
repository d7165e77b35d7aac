/* Runs each variant under the profiler, and again under each simulator that was asked for. */
#include "alloc/heapprof/session.h"

#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

#include "alloc/heapprof/cachegrind.h"
#include "alloc/heapprof/collector.h"
#include "alloc/heapprof/dhat.h"
#include "alloc/heapprof/input.h"
#include "alloc/heapprof/launch.h"
#include "alloc/heapprof/message.h"
#include "alloc/heapprof/supervisor.h"

enum { FORMAT = 1 };

struct session {
    const struct options *options;
    const struct plan *plan;
    struct outcome outcome;
};

/* A variant that has been profiled. */
struct run {
    json_t *profile;
    int status;
};

static void ended_with(struct session *session, int status)
{
    if (session->outcome.first_failure == 0)
        session->outcome.first_failure = status;
}

static double poll_collector(void *collector)
{
    return collector_poll(collector);
}

static struct run profile_variant(struct session *session, const struct variant *variant)
{
    struct collector *collector = collector_create(variant);
    const int status = launch_and_wait(&(struct launch){
        session->options->command, variant, collector_folder(collector), session->plan->profiler,
        session->plan->counter, poll_collector, collector});
    ended_with(session, status);
    return (struct run){collector_finish(collector, status), status};
}

static void note_other_ending(struct run run, const struct tool *tool, int status)
{
    char *ending = WIFEXITED(status) ? formatted("status %d", WEXITSTATUS(status))
                                     : formatted("a signal (%s)", strsignal(WTERMSIG(status)));
    json_array_append_new(json_object_get(run.profile, "notes"),
                          json_sprintf("Under Valgrind's %s the command ended otherwise, with %s.",
                                       tool->name, ending));
    free(ending);
}

/* Repeats `run` under the tool. What goes wrong is noted in `run`. */
static json_t *simulate_variant(struct session *session, const struct tool *tool,
                                const struct variant *variant, struct run run)
{
    int status;
    if (supervisor_is_interrupted())
        return json_null();
    json_t *figures = simulate(tool, session->options->command, variant, &status);
    ended_with(session, status);
    if ((status & ~WCOREFLAG) != (run.status & ~WCOREFLAG))
        note_other_ending(run, tool, status);
    if (json_is_null(figures)) {
        session->outcome.lacks_figures = true;
        json_array_append_new(json_object_get(run.profile, "notes"),
                              json_sprintf("Valgrind's %s left no figures.", tool->name));
    }
    return figures;
}

/* The first run's main figures stand at the top too, for the usual case of one run. */
static json_t *profile_of(const struct session *session, json_t *runs)
{
    const struct counter *counter = session->plan->counter;
    json_t *words = json_array(), *first = json_array_get(runs, 0);
    for (char **word = session->options->command; *word; word++)
        json_array_append_new(words, text_value(*word));
    return json_pack("{si so s{ss ss ss} sO sO so}", "format", FORMAT, "command", words, "counter",
                     "name", counter->name, "unit", counter->unit, "scope", counter->scope,
                     "peak_live_bytes", json_object_get(first, "peak_live_bytes"), "calls",
                     json_object_get(first, "calls"), "runs", runs);
}

/* What the program reads and writes does not depend on its allocator, so once is enough. */
static json_t *trace_accesses(struct session *session, struct run first)
{
    struct variant variant = session->plan->variants[0];
    variant.library = NULL;
    return simulate_variant(session, &dhat, &variant, first);
}

struct outcome session_run(const struct options *options, const struct plan *plan)
{
    struct session session = {options, .plan = plan};
    struct run first = {0};
    json_t *runs = json_array();
    if (plan->count > 1 || options->cache || options->accesses)
        input_prepare_to_repeat();
    supervisor_start();
    for (size_t i = 0; i < plan->count && !supervisor_is_interrupted(); i++) {
        const struct run run = profile_variant(&session, &plan->variants[i]);
        if (options->cache)
            json_object_set_new(run.profile, "simulated_cache",
                                simulate_variant(&session, &cachegrind, &plan->variants[i], run));
        json_array_append_new(runs, run.profile);
        if (i == 0)
            first = run;
    }
    session.outcome.profile = profile_of(&session, runs);
    if (options->accesses)
        json_object_set_new(session.outcome.profile, "accesses", trace_accesses(&session, first));
    return session.outcome;
}
