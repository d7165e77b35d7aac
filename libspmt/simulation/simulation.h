/* The places where a simulated runtime differs from a real one: its clock, its costs, and how its
 * workers start, sleep and wake. */
#ifndef LIBSPMT_SIMULATION_SIMULATION_H
#define LIBSPMT_SIMULATION_SIMULATION_H

#include <spmt/simulation.h>

typedef struct Simulation {
    spmt_costs costs;
    int64_t now; /* Of the simulated thread whose turn it is. */
} Simulation;

/* NULL on a thread that is not simulated. The model makes that test a single load. */
extern _Thread_local Simulation *simulation __attribute__((tls_model("initial-exec")));

static inline bool is_simulated(void)
{
    return __builtin_expect(simulation != NULL, 0);
}

/* Charges a simulated thread one of the spmt_costs, so many times. Hold no lock. */
#define CHARGE(cost, times) \
    (is_simulated() ? simulation_charge((int64_t)simulation->costs.cost * (times)) : (void)0)

/* The rest is for simulated threads only. */

void simulation_charge(int64_t ns);

/* Starts a thread of `group`, which is any address. False if memory is short. */
bool simulation_start(const void *group, void *(*thread)(void *), void *argument);
/* Wakes the group's threads, and waits for them to end. */
void simulation_finish(const void *group);

/* Sleeps until the deadline, or until the caller is the one of its group that is woken. */
void simulation_sleep(int64_t deadline);
void simulation_wake_one(const void *group);

#endif
