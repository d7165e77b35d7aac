/* Reads the --spmt options, and opens and writes their files. */
#include <spmt/jvm_options.h>

#include <ctype.h>
#include <dlfcn.h>
#include <errno.h>
#include <spmt/parameters.h>
#include <spmt/statistics.h>
#include <stdlib.h>
#include <string.h>

typedef enum Output { OUTPUT_STATISTICS, OUTPUT_TRACE, OUTPUT_REPORT } Output;

const char *spmt_jvm_option_help(void)
{
    return "  --spmt=MODE          off, auto (the default), eager (fork at every call),\n"
           "                       or stress (fork and fail at random, to find faults)\n"
           "  --spmt-workers=N     threads that run children; by default one for each spare core\n"
           "  --spmt-seed=N        the seed of --spmt=stress\n"
           "  --spmt-explain       at exit, print the estimated speedup and what to change\n"
           "  --spmt-stats=FILE    write forks, commits and aborts, by site and cause, as JSON\n"
           "  --spmt-trace=FILE    write a timeline in Chrome's trace format\n"
           "  --spmt-report=FILE   write an HTML page: the timeline, and sites by gain and loss\n"
           "  --spmt-plugin=LIB    take a predictor or a fork policy from a shared library\n"
           "  --spmt-without=NAME  switch a technique off: deferral, guesses, hops, quiet-calls,\n"
           "                       private-objects, early-checks, back-off,\n"
           "                       reductions, past-stops, elision, nested-loops or chunks\n";
}

static const char *value_of(const char *argument, const char *option)
{
    return strncmp(argument, option, strlen(option)) == 0 ? argument + strlen(option) : NULL;
}

static bool parse_number(const char *text, uint64_t most, uint64_t *number)
{
    char *end;
    errno = 0;
    *number = strtoull(text, &end, 10);
    return isdigit((unsigned char)*text) && !*end && !errno && *number <= most;
}

static const char *set_mode(spmt_jvm_options *options, const char *mode)
{
    static const char *const policies[] = {
        [SPMT_AUTO] = "auto", [SPMT_EAGER] = "eager", [SPMT_STRESS] = "stress"};
    options->is_off = strcmp(mode, "off") == 0;
    for (size_t policy = 0; policy < sizeof policies / sizeof *policies; policy++) {
        if (strcmp(mode, policies[policy]) == 0) {
            options->runtime.policy = (spmt_policy)policy;
            return NULL;
        }
    }
    return options->is_off ? NULL : "the mode must be off, auto, eager or stress";
}

static const char *set_workers(spmt_jvm_options *options, const char *text)
{
    uint64_t workers;
    if (!parse_number(text, SPMT_MOST_WORKERS, &workers))
        return "the number of workers must be from 0 to 1024";
    options->runtime.workers = (unsigned)workers;
    options->has_no_workers = workers == 0;
    return NULL;
}

static const char *switch_off(spmt_jvm_options *options, const char *name)
{
    static const struct {
        const char *name;
        unsigned technique;
    } techniques[] = {
        {"deferral", SPMT_DEFERRAL},
        {"guesses", SPMT_GUESSES},
        {"hops", SPMT_HOPS},
        {"quiet-calls", SPMT_QUIET_CALLS},
        {"private-objects", SPMT_PRIVATE_OBJECTS},
        {"shared-validation", SPMT_SHARED_VALIDATION},
        {"early-checks", SPMT_EARLY_CHECKS},
        {"reductions", SPMT_REDUCTIONS},
        {"shared-totals", SPMT_REDUCTIONS}, /* Its older name, as "slices" is for "chunks". */
        {"past-stops", SPMT_PAST_STOPS},
        {"elision", SPMT_ELISION},
        {"back-off", SPMT_BACK_OFF},
    };
    for (size_t i = 0; i < sizeof techniques / sizeof *techniques; i++) {
        if (strcmp(name, techniques[i].name) == 0) {
            options->runtime.without |= techniques[i].technique;
            return NULL;
        }
    }
    if (strcmp(name, "nested-loops") == 0)
        options->has_no_loops = true;
    else if (strcmp(name, "chunks") == 0 || strcmp(name, "slices") == 0)
        options->has_no_chunks = true;
    else
        return "no such technique; see --help";
    return NULL;
}

static const char *set_output(spmt_jvm_options *options, Output output, const char *path,
                              spmt_detail detail)
{
    options->paths[output] = path;
    if (options->runtime.detail < detail)
        options->runtime.detail = detail;
    return *path ? NULL : "the name of a file is missing";
}

static const char *set_explaining(spmt_jvm_options *options)
{
    options->explains = true;
    if (options->runtime.detail < SPMT_SITES)
        options->runtime.detail = SPMT_SITES;
    return NULL;
}

static const char *load_plugin(spmt_jvm_options *options, const char *path)
{
    void *const library = dlopen(path, RTLD_NOW);
    if (library)
        options->plug_in = (void (*)(spmt_config *))dlsym(library, "spmt_plug_in");
    return library && options->plug_in ? NULL : dlerror();
}

const char *spmt_jvm_read_option(spmt_jvm_options *options, const char *argument)
{
    const char *value;
    if ((value = value_of(argument, "--spmt=")))
        return set_mode(options, value);
    if ((value = value_of(argument, "--spmt-workers=")))
        return set_workers(options, value);
    if ((value = value_of(argument, "--spmt-seed=")))
        return parse_number(value, UINT64_MAX, &options->runtime.seed)
                   ? NULL
                   : "the seed must be a whole number below 2^64";
    if (strcmp(argument, "--spmt-explain") == 0)
        return set_explaining(options);
    if ((value = value_of(argument, "--spmt-stats=")))
        return set_output(options, OUTPUT_STATISTICS, value, SPMT_SITES);
    if ((value = value_of(argument, "--spmt-trace=")))
        return set_output(options, OUTPUT_TRACE, value, SPMT_TIMELINE);
    if ((value = value_of(argument, "--spmt-report=")))
        return set_output(options, OUTPUT_REPORT, value, SPMT_TIMELINE);
    if ((value = value_of(argument, "--spmt-plugin=")))
        return load_plugin(options, value);
    if ((value = value_of(argument, "--spmt-without=")))
        return switch_off(options, value);
    return strchr(argument, '=') ? "no such option; see --help"
                                 : "no such option, or it needs a value after '='; see --help";
}

static const char *cannot_write(spmt_jvm_options *options, size_t output)
{
    snprintf(options->complaint, sizeof options->complaint, "cannot write %s: %s",
             options->paths[output], strerror(errno));
    return options->complaint;
}

const char *spmt_jvm_start(spmt_jvm_options *options, const spmt_jvm_config *config, spmt_jvm **jvm)
{
    *jvm = NULL;
    if (!spmt_check_parameters(options->complaint, sizeof options->complaint))
        return options->complaint;
    for (size_t output = 0; output < SPMT_JVM_OUTPUTS; output++) {
        const char *const path = options->paths[output];
        if (path && !(options->files[output] = fopen(path, "we")))
            return cannot_write(options, output);
    }
    const char *const wish = secure_getenv("SPMT_EXPLAIN");
    if (wish && *wish && strcmp(wish, "0") != 0)
        set_explaining(options);
    const bool is_alone = options->is_off || options->has_no_workers;
    if (is_alone && !options->runtime.detail && !options->runtime.cores)
        return NULL;

    spmt_jvm_config chosen = *config;
    chosen.runtime = options->runtime;
    if (is_alone) /* A runtime with no workers only keeps the time. */
        chosen.runtime = (spmt_config){.cores = 1, .detail = options->runtime.detail};
    else if (options->plug_in)
        options->plug_in(&chosen.runtime);
    chosen.runtime.host = config->runtime.host;
    if (spmt_jvm_create(&chosen, jvm) != SPMT_BAD_CONFIG)
        return NULL;
    return options->plug_in ? "the plug-in's configuration is bad for this mode"
                            : spmt_status_text(SPMT_BAD_CONFIG);
}

spmt_jvm_pace spmt_jvm_pace_poll(const spmt_jvm_options *options)
{
    enum { POLLS_PER_BURST = 1 << 22, POLLS_PER_COLLECTION = 1 << 18 };
    static _Thread_local uint64_t polls, bursts;
    if (options->runtime.policy != SPMT_STRESS)
        return SPMT_JVM_POLL;
    const uint64_t period = ++polls / POLLS_PER_BURST; /* Only the square ones are bursts. */
    bursts += period > bursts * bursts;
    if (period < bursts * bursts)
        return SPMT_JVM_SKIP_POLL;
    return (polls + options->runtime.seed * 7919) % POLLS_PER_COLLECTION
               ? SPMT_JVM_POLL
               : SPMT_JVM_POLL_AND_COLLECT;
}

static spmt_status write_output(spmt_runtime *runtime, Output output, const char *title, FILE *file)
{
    if (output == OUTPUT_STATISTICS)
        return spmt_write_statistics(runtime, file);
    return (output == OUTPUT_TRACE ? spmt_write_trace : spmt_write_report)(runtime, title, file);
}

const char *spmt_jvm_write_files(spmt_jvm_options *options, const spmt_jvm *jvm, const char *title)
{
    spmt_runtime *const runtime = jvm ? spmt_jvm_runtime(jvm) : NULL;
    const char *complaint = NULL;
    if (options->explains && runtime)
        spmt_write_explanation(runtime, stderr);
    for (size_t output = 0; output < SPMT_JVM_OUTPUTS; output++) {
        FILE *const file = options->files[output];
        if (file && write_output(runtime, (Output)output, title, file) != SPMT_OK)
            complaint = cannot_write(options, output);
    }
    return complaint;
}
