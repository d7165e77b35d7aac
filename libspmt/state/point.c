/* Finds fork points. */
#include "libspmt/state/point.h"

#include "libspmt/state/child.h"
#include "libspmt/state/runtime.h"

bool fork_point_below(const Task *task, ForkPoint *point)
{
    const spmt_host *const host = &task->runtime->config.host;
    do {
        if (point->frame == task->context->frames.base + spmt_stack_floor(task->stack))
            return false;
        point->end = point->frame;
        point->frame = host->caller(point->end, &point->site, host->context);
    } while (point->frame && !point->site);
    return point->frame != NULL;
}

bool child_loop_point(const spmt_child *child, const Task *task, ForkPoint *point)
{
    return (size_t)(point->frame - task->context->frames.base) ==
               spmt_stack_fork_point(child->task.stack) &&
           fork_point_below(task, point) && point->site == child->site_key;
}
