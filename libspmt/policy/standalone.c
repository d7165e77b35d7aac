/* The controller for a host that runs its own children. */
#include <assert.h>
#include <spmt/controller.h>

#include "libspmt/platform/pages.h"
#include "libspmt/policy/budget.h"
#include "libspmt/policy/model.h"
#include "libspmt/simulation/clock.h"

struct spmt_controller {
    Parameters parameters;
    unsigned workers;
    Budget budget;
    Sites sites;
};

spmt_status spmt_controller_create(unsigned workers, const char *defaults,
                                   spmt_controller **created)
{
    Parameters parameters;
    *created = NULL;
    if (!parameters_read(&parameters, defaults))
        return SPMT_BAD_PARAMETERS;
    spmt_controller *const controller = *created = pages_reserve(sizeof *controller);
    if (!controller)
        return SPMT_NO_MEMORY;
    controller->parameters = parameters;
    controller->workers = workers;
    budget_open(&controller->budget, clock_now(), &parameters);
    return SPMT_OK;
}

void spmt_controller_destroy(spmt_controller *controller)
{
    pages_release(controller, sizeof *controller);
}

int64_t spmt_controller_parameter(const spmt_controller *controller, const char *name)
{
    return parameter_named(&controller->parameters, name);
}

/* The rest of a loop is time that will surely elapse, so half of its allowance may be spent in
 * advance. The other half lets a loop that starts badly be tried again. */
spmt_advice spmt_controller_advise(spmt_controller *controller, const void *key, uint64_t left)
{
    assert(left > 0);
    const Site *const site = site_at(&controller->sites, key);
    const Estimate estimate = estimate_of(site);
    const Grain grain = grain_of(site);
    const __int128_t ahead =
        left == SPMT_UNKNOWN_ITERATIONS ? 0 : (__int128_t)left * grain.picoseconds / 1000 / 2;
    const int64_t end = clock_now() + (ahead < NEVER / 2 ? (int64_t)ahead : NEVER / 2);
    const bool may_fork = controller->workers && (estimate_pays(&estimate) ||
                                                  budget_affords(&controller->budget, estimate.lost,
                                                                 end, &controller->parameters));
    const uint64_t iterations = loop_chunk(may_fork ? &estimate : NULL, grain, left,
                                           controller->workers, &controller->parameters);
    return (spmt_advice){iterations, may_fork && iterations < left,
                         estimate.trial && !estimate_pays(&estimate)};
}

void spmt_controller_note_chunk(spmt_controller *controller, const void *key, uint64_t iterations,
                                int64_t ns)
{
    site_time_chunk(site_at(&controller->sites, key), iterations, ns);
}

void spmt_controller_note_child(spmt_controller *controller, const void *key,
                                const spmt_child_outcome *child)
{
    const Parameters *const parameters = &controller->parameters;
    Site *const site = site_at(&controller->sites, key);
    const Outcome outcome = {
        .time = greater(child->run_ns, 0),
        .work = greater(child->saved_ns, 0),
        .cost = greater(child->cost_ns, 0) + parameters->fork_cost,
        .overhead = greater(child->overhead_ns, 0) + parameters->fork_cost,
        .is_committed = child->saved_ns > 0,
        .is_broken = child->is_broken,
    };
    Estimate estimate = estimate_of(site);
    budget_add(&controller->budget, estimate_learn(&estimate, &outcome, parameters), clock_now(),
               parameters);
    site_set_estimate(site, &estimate);
}
