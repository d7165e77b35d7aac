/* A call that writes no shared memory cannot conflict with anything. Where the host reports its
 * parents' writes, a child may bet on such a quiet call: it logs no reads, so it runs nearly at its
 * parent's speed over any amount of data, and it is valid only if the parent has not written. */
#ifndef LIBSPMT_QUIET_H
#define LIBSPMT_QUIET_H

#include "libspmt/child.h"
#include "libspmt/runtime.h"

/* On the parent's thread: a number that changes whenever it has written. */
static inline AO_t parent_writes(spmt_parent *parent)
{
    if (AO_load(&parent->task.context->has_written)) {
        AO_store(&parent->writes, AO_load(&parent->writes) + 1);
        AO_store(&parent->task.context->has_written, false);
    }
    return AO_load(&parent->writes);
}

/* For a parent's child, before it is queued. Does nothing unless the host reports writes. */
static inline void quiet_watch(spmt_child *child, bool bets_on_it)
{
    child->is_watching = child->task.runtime->config.host.reports_writes &&
                         runtime_uses(child->task.runtime, SPMT_QUIET_CALLS);
    child->writes_at_fork = parent_writes(child->task.parent);
    child->buffer->open.skips_reads = child->is_watching && bets_on_it;
}

static inline bool child_bets_on_quiet(const spmt_child *child)
{
    return child->buffer->open.skips_reads;
}

/* Since the fork. Exact on the parent's thread, and a hint on any other. */
static inline bool parent_has_been_quiet(const spmt_child *child)
{
    const spmt_parent *const parent = child->task.parent;
    return child->is_watching && !AO_load(&parent->task.context->has_written) &&
           AO_load(&parent->writes) == child->writes_at_fork;
}

static inline bool child_has_lost_its_bet(const spmt_child *child)
{
    return child_bets_on_quiet(child) && !parent_has_been_quiet(child);
}

#endif
