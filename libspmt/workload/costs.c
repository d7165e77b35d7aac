/* The costs of a simulation, as text. */
#include "costs.h"

#include <stdlib.h>
#include <string.h>

#include "settings.h"

static const struct {
    const char *name;
    size_t offset;
} entries[] = {
    {"fork", offsetof(Costs, runtime.fork)},
    {"build", offsetof(Costs, runtime.build)},
    {"abort", offsetof(Costs, runtime.abort)},
    {"start", offsetof(Costs, runtime.start)},
    {"stop", offsetof(Costs, runtime.stop)},
    {"join", offsetof(Costs, runtime.join)},
    {"line", offsetof(Costs, runtime.line)},
    {"signal", offsetof(Costs, runtime.signal)},
    {"wake", offsetof(Costs, runtime.wake)},
    {"clock", offsetof(Costs, runtime.clock)},
    {"hop", offsetof(Costs, runtime.hop)},
    {"pass", offsetof(Costs, runtime.pass)},
    {"replay", offsetof(Costs, runtime.replay)},
    {"record", offsetof(Costs, record)},
    {"roll", offsetof(Costs, roll)},
    {"step", offsetof(Costs, step)},
    {"access", offsetof(Costs, access)},
};

enum { ENTRY_COUNT = sizeof entries / sizeof *entries };

static unsigned *cost_in(Costs *costs, size_t entry)
{
    return (unsigned *)(void *)((char *)costs + entries[entry].offset);
}

/* What --measure-costs gave on the machine that docs/workloads.md describes. */
Costs default_costs(void)
{
    return (Costs){
        .runtime = *spmt_measured_costs(), .step = 4, .access = 28, .record = 28, .roll = 2};
}

static void parse_cost(Place place, char *text, Costs *costs)
{
    const char *const name = strsep(&text, "=");
    for (size_t entry = 0; entry < ENTRY_COUNT; entry++) {
        if (text && strcmp(name, entries[entry].name) == 0) {
            *cost_in(costs, entry) = (unsigned)parse_setting(place, GRAIN, text);
            return;
        }
    }
    fail(place, "'%s' is not a cost with its time; --measure-costs prints them all", name);
}

void parse_costs(Place place, const char *text, Costs *costs)
{
    for (char *rest = strdupa(text); rest;)
        parse_cost(place, strsep(&rest, ","), costs);
}

void print_costs(FILE *file, const Costs *costs)
{
    Costs copy = *costs;
    for (size_t entry = 0; entry < ENTRY_COUNT; entry++)
        fprintf(file, "%s%s=%uns", entry ? "," : "", entries[entry].name, *cost_in(&copy, entry));
}
