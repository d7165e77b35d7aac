/* Reads Cachegrind's output: a header, counts by source line, and their summary. */
#include "alloc/heapprof/cachegrind.h"

#include <stdio.h>
#include <string.h>

/* Instructions, reads and writes: each as accesses, first-level misses and last-level misses. */
#define EVENTS "\nevents: Ir I1mr ILmr Dr D1mr DLmr Dw D1mw DLmw"

struct accesses {
    json_int_t all, first_misses, last_misses;
};

static json_t *line_after(const char *output, const char *label)
{
    const char *line = strstr(output, label);
    if (!line)
        return NULL;
    line += strlen(label);
    line += strspn(line, " ");
    return json_stringn(line, strcspn(line, "\n"));
}

static json_t *read_output(const char *output)
{
    struct accesses code, reads, writes;
    const char *events = strstr(output, EVENTS);
    const char *summary = events ? strstr(events, "\nsummary:") : NULL;
    if (!summary ||
        sscanf(summary, " summary: %lld %lld %lld %lld %lld %lld %lld %lld %lld", &code.all,
               &code.first_misses, &code.last_misses, &reads.all, &reads.first_misses,
               &reads.last_misses, &writes.all, &writes.first_misses, &writes.last_misses) != 9)
        return NULL;
    return json_pack(
        "{so so so sI sI sI sI sI}", "command", line_after(output, "\ncmd:"), "first_level",
        line_after(output, "desc: D1 cache:"), "last_level", line_after(output, "desc: LL cache:"),
        "instructions", code.all, "instruction_misses", code.first_misses, "data_accesses",
        reads.all + writes.all, "first_level_misses", reads.first_misses + writes.first_misses,
        "last_level_misses", reads.last_misses + writes.last_misses);
}

/* The caches are fixed, so that figures compare across machines: Cachegrind's guess at a virtual
 * machine's can be far out. */
const struct tool cachegrind = {
    "cachegrind",
    {"--cache-sim=yes", "--I1=32768,8,64", "--D1=32768,8,64", "--LL=8388608,16,64"},
    read_output,
    "instructions"};
