/* Bets on the kinds of memory that a call does not write. */
#include "libspmt/techniques/quiet.h"

#include "libspmt/state/child.h"
#include "libspmt/state/runtime.h"

static bool is_written(const spmt_context *context, unsigned kind)
{
    return AO_char_load(&context->kinds[kind]) == SPMT_KIND_WRITTEN;
}

static bool host_reports(const spmt_child *child)
{
    return child->task.runtime->config.host.reports_writes;
}

static void offer_kinds(spmt_child *child, uint64_t kinds)
{
    for (unsigned kind = 0; kind < SPMT_KINDS; kind++) {
        AO_char_store(&child->context.kinds[kind], kinds >> kind & 1 ? SPMT_KIND_QUIET : 0);
        AO_char_store(&child->context.kinds_read[kind], false);
    }
}

void quiet_reset(spmt_child *child)
{
    child->bet = (Bet){0};
    if (host_reports(child))
        offer_kinds(child, 0);
}

static AO_t tick(spmt_parent *parent)
{
    for (unsigned kind = 0; kind < SPMT_KINDS; kind++) {
        if (is_written(parent->task.context, kind)) {
            AO_store(&parent->writes.latest[kind], parent->writes.clock);
            AO_char_store(&parent->task.context->kinds[kind], 0);
        }
    }
    return ++parent->writes.clock;
}

void quiet_watch(spmt_child *child, uint64_t kinds)
{
    if (!host_reports(child) || !runtime_uses(child->task.runtime, SPMT_QUIET_CALLS))
        return;
    child->bet = (Bet){true, kinds, tick(child->task.parent)};
    if (kinds)
        offer_kinds(child, kinds);
}

void quiet_raise_bet(spmt_child *child, uint64_t kinds)
{
    kinds &= quiet_kinds(child) & ~child->bet.kinds;
    child->bet.kinds |= kinds;
    AO_compiler_barrier(); /* A collector may look at any moment. */
    for (unsigned kind = 0; kind < SPMT_KINDS; kind++) {
        if (kinds >> kind & 1 && !is_written(&child->context, kind))
            AO_char_store(&child->context.kinds[kind], SPMT_KIND_QUIET);
    }
}

static bool is_quiet(const spmt_child *child, unsigned kind)
{
    const spmt_parent *const parent = child->task.parent;
    return !is_written(parent->task.context, kind) &&
           AO_load(&parent->writes.latest[kind]) < child->bet.placed_at;
}

uint64_t quiet_kinds(const spmt_child *child)
{
    uint64_t kinds = 0;
    for (unsigned kind = 0; kind < SPMT_KINDS; kind++)
        kinds |= (uint64_t)is_quiet(child, kind) << kind;
    return kinds;
}

bool child_has_lost_its_bet(const spmt_child *child)
{
    for (unsigned kind = 0; child->bet.kinds && kind < SPMT_KINDS; kind++) {
        if (AO_char_load(&child->context.kinds_read[kind]) && !is_quiet(child, kind))
            return true;
    }
    return false;
}

void quiet_commit(const spmt_child *child)
{
    for (unsigned kind = 0; host_reports(child) && kind < SPMT_KINDS; kind++) {
        if (is_written(&child->context, kind))
            spmt_note_write(child->task.parent->task.context, kind);
    }
}
