/* What parents and children have in common: a stack, on which they can fork. */
#ifndef LIBSPMT_TASK_H
#define LIBSPMT_TASK_H

#include <spmt/spmt.h>

#include "libspmt/site.h"

typedef struct Task {
    spmt_runtime *runtime;
    spmt_parent *parent; /* Itself, or the thread that will join it. */
    spmt_context *context;
    spmt_stack *stack;
    bool is_unasked; /* Inside spmt_poll_unasked(). */
    uint64_t random; /* The stress policy's. */
} Task;

/* A frame with a call in progress. */
typedef struct ForkPoint {
    char *frame, *end;
    const void *site;
} ForkPoint;

/* Start with the top frame in `point->frame`. Each call moves the point to the frame below, or
 * returns false if the task may fork no lower. */
bool fork_point_below(const Task *task, ForkPoint *point);

/* Whether the point's frame has no child, and no child has returned through it. `*child` starts as
 * the task's youngest, and follows the point down. */
static inline bool fork_point_is_free(const Task *task, const ForkPoint *point,
                                      const spmt_stack **child)
{
    const size_t height = (size_t)(point->end - task->context->frames.base);
    while (*child && spmt_stack_floor(*child) >= height)
        *child = spmt_stack_elder(*child);
    return !*child || spmt_stack_fork_point(*child) < height;
}

/* Makes a child at `point`, for the caller to finish and give to fork_start(). NULL if the frame
 * has one, a limit is reached or memory is short. */
spmt_child *fork_prepare(Task *task, const ForkPoint *point);

/* Queues the child. A greater priority runs sooner. */
void fork_start(spmt_child *child, unsigned priority);

#endif
