/* Passes a loop on from worker to worker. */
#include "libspmt/policy/relay.h"

#include "libspmt/life/fork.h"
#include "libspmt/simulation/clock.h"
#include "libspmt/state/child.h"
#include "libspmt/state/runtime.h"

/* From about here on, two workers that relay do better than one that hops. */
#define SHORTEST_CALL (4 * MICROSECOND)

bool relay_plan(spmt_child *child)
{
    if (child->task.runtime->workers.count == 1 ||
        (int64_t)AO_load(&child->site->call_time) < SHORTEST_CALL)
        return false;
    AO_store(&child->context.attention, SPMT_ATTEND_ON_ENTRY);
    return true;
}

/* The parent may have just raised the flag, to stop the child. */
static void stop_attending(spmt_child *child)
{
    if (AO_load(&child->context.attention) == SPMT_ATTEND_ON_ENTRY)
        AO_compare_and_swap(&child->context.attention, SPMT_ATTEND_ON_ENTRY, 0);
}

static bool is_crowding(const spmt_runtime *runtime)
{
    return AO_load(&runtime->running_parents) + AO_load(&runtime->workers.busy) >
           runtime->config.cores;
}

/* The heir is queued even if no worker is idle: ours will be, when this one call is done. */
void relay_poll(spmt_child *child, void *frame, bool is_on_entry, bool is_periodic)
{
    ForkPoint point = {.frame = frame};
    if (is_periodic) {
        stop_attending(child);
    } else if (is_on_entry && child_loop_point(child, &child->task, &point) &&
               !is_crowding(child->task.runtime)) {
        spmt_child *const heir = fork_prepare(&child->task, &point);
        if (!heir)
            return;
        stop_attending(child);
        relay_plan(heir);
        fork_start(heir, site_priority(heir->site));
    }
}

/* A child with hops ran for as long as its parent took over those calls and one more. Any other
 * that was cut short gives only a lower bound. */
void relay_learn(const spmt_child *child)
{
    const int64_t known = (int64_t)AO_load(&child->site->call_time);
    const int64_t seen = child_time(child) / (child->has_hops ? child->hops.planned + 1 : 1);
    const bool is_whole = child->has_hops || child->stop == SPMT_STOP_OWN_CHILD;
    if (is_whole || (seen > known && child->depth == 1))
        AO_store(&child->site->call_time, (AO_t)((3 * known + seen) / 4));
}
