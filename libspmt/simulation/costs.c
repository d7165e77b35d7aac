/* What the runtime's own steps cost a simulated thread, unless the host says otherwise. */
#include <spmt/simulation.h>

/* What `spmt-workload --measure-costs` gave on the machine that docs/workloads.md describes. */
const spmt_costs *spmt_measured_costs(void)
{
    static const spmt_costs costs = {
        .fork = 205,
        .build = 48139,
        .abort = 121,
        .start = 565,
        .stop = 662,
        .join = 291,
        .line = 13,
        .signal = 15900,
        .wake = 35056,
        .clock = 27,
        .hop = 83,
        .pass = 54,
        .replay = 8,
    };
    return &costs;
}
