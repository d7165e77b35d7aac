/* Checks the options' values, and turns them into libraries, variables and a counter. */
#include "alloc/heapprof/plan.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "alloc/heapprof/libraries.h"
#include "alloc/heapprof/message.h"

/* mallopt's parameters are glibc's tunables by other names. NULL if `setting` is neither. */
static const char *tunable_for(const char *setting)
{
    static const char *const parameters[] = {"top_pad",  "mmap_threshold", "trim_threshold",
                                             "mmap_max", "arena_max",      "arena_test",
                                             "mxfast",   "perturb"};
    if (strncmp(setting, "glibc.", 6) == 0)
        return setting;
    if (strncmp(setting, "M_", 2) != 0)
        return NULL;
    for (size_t i = 0; i < sizeof parameters / sizeof *parameters; i++)
        if (strcasecmp(setting + 2, parameters[i]) == 0)
            return formatted("glibc.malloc.%s", parameters[i]);
    fail(EXIT_PROFILER, "%s is not a parameter that can be swept, such as M_TOP_PAD", setting);
}

/* glibc would take a mistyped number for some other, in silence. */
static unsigned long parse_size(const char *text)
{
    static const char units[] = "KMG";
    char *end;
    errno = 0;
    const unsigned long number = strtoul(text, &end, strncmp(text, "0x", 2) ? 10 : 16);
    const char *unit = *end ? strchr(units, toupper((unsigned char)*end)) : NULL;
    const int shift = unit ? 10 * (int)(unit - units + 1) : 0;
    if (!isdigit((unsigned char)text[0]) || errno || end[unit != NULL] || number > ~0UL >> shift)
        fail(EXIT_PROFILER, "%s is not a size, such as 4096, 128K or 16M", text);
    return number << shift;
}

static void add_setting(struct variant *variant, const char *setting, const char *value)
{
    const char *tunable = tunable_for(setting), *others = getenv("GLIBC_TUNABLES");
    variant->label = variant->label ? formatted("%s, %s=%s", variant->label, setting, value)
                                    : formatted("%s=%s", setting, value);
    variant->variable = tunable ? "GLIBC_TUNABLES" : setting;
    variant->value = value;
    if (tunable)
        variant->value = formatted("%s%s%s=%lu", others ? others : "", others ? ":" : "", tunable,
                                   parse_size(value));
}

static const struct counter *usable_counter(const char *name)
{
    const struct counter *counter = counter_named(name);
    if (!counter)
        fail(EXIT_PROFILER, "no counter is named %s; see --help", name);
    if (!counter->is_kernels)
        return counter;
    const struct perf_event_attr event = counter_event(counter);
    const int trial = syscall(SYS_perf_event_open, &event, 0L, -1L, -1L, 0L);
    if (trial < 0 && (errno == ENOENT || errno == EOPNOTSUPP || errno == ENODEV))
        fail(EXIT_PROFILER,
             "this machine has no counter of %s, as is usual in a virtual one; "
             "--counter=task-clock needs no hardware",
             name);
    if (trial < 0)
        fail(EXIT_PROFILER,
             "the kernel refuses its counters: %s; they need the sysctl kernel.perf_event_paranoid "
             "at 2 or less, and in a container the system call perf_event_open",
             strerror(errno));
    close(trial);
    return counter;
}

struct plan plan_make(const struct options *options)
{
    const size_t allocators = options->allocator_count ? options->allocator_count : 1;
    const size_t values = options->setting ? options->value_count : 1;
    struct plan plan = {libraries_find_profiler(), usable_counter(options->counter),
                        .count = allocators * values};
    plan.variants = allocate(plan.count * sizeof *plan.variants);
    for (size_t i = 0; i < plan.count; i++) {
        struct variant *variant = &plan.variants[i];
        if (options->allocator_count) {
            variant->allocator = options->allocators[i / values];
            variant->library = libraries_find_allocator(variant->allocator);
            variant->label = basename(variant->allocator);
        }
        if (options->setting)
            add_setting(variant, options->setting, options->values[i % values]);
        if (!variant->label)
            variant->label = "default";
    }
    return plan;
}
