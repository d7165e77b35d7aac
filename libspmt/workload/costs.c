/* The costs of a simulation, as text. */
#include "costs.h"

#include <stdlib.h>
#include <string.h>

#include "settings.h"

/* The defaults are what --measure-costs gave on the machine that docs/workloads.md describes. */
static const struct {
    const char *name;
    size_t offset;
    unsigned usual;
} entries[] = {
    {"fork", offsetof(Costs, runtime.fork), 205},
    {"build", offsetof(Costs, runtime.build), 238169},
    {"abort", offsetof(Costs, runtime.abort), 41},
    {"start", offsetof(Costs, runtime.start), 565},
    {"stop", offsetof(Costs, runtime.stop), 662},
    {"join", offsetof(Costs, runtime.join), 291},
    {"line", offsetof(Costs, runtime.line), 13},
    {"signal", offsetof(Costs, runtime.signal), 15900},
    {"wake", offsetof(Costs, runtime.wake), 35056},
    {"clock", offsetof(Costs, runtime.clock), 27},
    {"step", offsetof(Costs, step), 4},
    {"access", offsetof(Costs, access), 28},
};

enum { ENTRY_COUNT = sizeof entries / sizeof *entries };

static unsigned *cost_in(Costs *costs, size_t entry)
{
    return (unsigned *)(void *)((char *)costs + entries[entry].offset);
}

Costs default_costs(void)
{
    Costs costs = {0};
    for (size_t entry = 0; entry < ENTRY_COUNT; entry++)
        *cost_in(&costs, entry) = entries[entry].usual;
    return costs;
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
