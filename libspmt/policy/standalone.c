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
    int64_t breakage;  /* The share of a broken chunk that is yet to be counted. */
    int64_t warmed_at; /* Warming up has taken the time that accrues until then, */
    int64_t horizon;   /* and may take that until the middle of the latest loop's rest. */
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
    controller->warmed_at = clock_now();
    budget_open(&controller->budget, controller->warmed_at, &parameters);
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
    const int64_t end = controller->horizon =
        clock_now() + (ahead < 1000 * SECOND ? (int64_t)ahead : 1000 * SECOND);
    const bool may_fork = controller->workers && (estimate_pays(&estimate) ||
                                                  budget_affords(&controller->budget, estimate.lost,
                                                                 end, &controller->parameters));
    const uint64_t iterations = loop_chunk(may_fork ? &estimate : NULL, grain, left,
                                           controller->workers, &controller->parameters);
    return (spmt_advice){iterations, may_fork && iterations < left,
                         estimate.trial && !estimate.least_span && !estimate_pays(&estimate)};
}

void spmt_controller_note_chunk(spmt_controller *controller, const void *key, uint64_t iterations,
                                int64_t ns)
{
    site_time_chunk(site_at(&controller->sites, key), iterations, ns);
}

/* To lose a share of each chunk is like losing half of a chunk, twice as often. The model expects a
 * break within as long again as a site has run, which is too wary where a chunk is dear to set up.
 * So chunks double while that lasts and nothing is lost, and while they are only warming up. */
void spmt_controller_note_child(spmt_controller *controller, const void *key,
                                const spmt_child_outcome *child)
{
    const Parameters *const parameters = &controller->parameters;
    Site *const site = site_at(&controller->sites, key);
    const int64_t time = greater(child->run_ns, 0);
    const int64_t warmed_at = controller->warmed_at + whole_of(parameters->worker_price, time);
    const bool is_free = child->is_warming_up && warmed_at < controller->horizon;
    controller->warmed_at = is_free ? warmed_at : controller->warmed_at;
    controller->breakage = controller->breakage % WHOLE + lesser(2 * child->lost_share, WHOLE);
    const Outcome outcome = {
        .time = is_free ? 0 : time,
        .work = greater(child->saved_ns, 0),
        .cost = (is_free ? 0 : greater(child->cost_ns, 0)) + parameters->fork_cost,
        .overhead = greater(child->overhead_ns, 0) + parameters->fork_cost,
        .is_committed = child->saved_ns > 0,
        .is_broken = controller->breakage >= WHOLE,
    };
    Estimate estimate = estimate_of(site);
    const int64_t setup =
        outcome.is_committed && !child->lost_share ? greater(child->setup_ns, 0) : 0;
    const int64_t most = is_free
                             ? share_of(parameters->worker_price, controller->horizon - warmed_at)
                             : whole_of(parameters->setting_up, setup);
    estimate.least_span = lesser(2 * time, most);
    budget_add(&controller->budget, estimate_learn(&estimate, &outcome, parameters), clock_now(),
               parameters);
    site_set_estimate(site, &estimate);
}
