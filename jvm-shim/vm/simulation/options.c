/* The options of a simulation. */
#include "simulation/options.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "interpreter/meter.h"
#include "simulation/simulation.h"

const char simulation_option_help[] =
    "  --spmt-simulate=CORES\n"
    "                       run on that many simulated cores, in repeatable virtual time\n"
    "  --spmt-costs=LIST    change what instructions cost there, as in call=4000 (ps)\n";

static const char *set_cores(spmt_jvm_options *options, const char *text)
{
    char *end;
    const unsigned long cores = strtoul(text, &end, 10);
    if (!isdigit((unsigned char)*text) || *end || !cores || cores > SPMT_MOST_WORKERS)
        return "the number of cores must be from 1 to 1024";
    options->runtime.cores = simulated_cores = (unsigned)cores;
    return NULL;
}

const char *simulation_read_option(spmt_jvm_options *options, const char *argument)
{
    static const char simulate[] = "--spmt-simulate=", costs[] = "--spmt-costs=";
    if (strncmp(argument, simulate, strlen(simulate)) == 0)
        return set_cores(options, argument + strlen(simulate));
    if (strncmp(argument, costs, strlen(costs)) == 0)
        return meter_set_costs(argument + strlen(costs));
    return spmt_jvm_read_option(options, argument);
}
