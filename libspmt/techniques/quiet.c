/* Bets on the kinds of memory that a call does not write. */
#include "libspmt/techniques/quiet.h"

#include <spmt/child.h>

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

static void reset(spmt_child *child)
{
    child->bet = (Bet){.has_private_objects = true};
    if (host_reports(child))
        offer_kinds(child, 0);
}

static AO_t tick(spmt_parent *parent)
{
    const AO_t now = AO_load(&parent->writes.clock);
    for (unsigned kind = 0; kind < SPMT_KINDS; kind++) {
        if (is_written(parent->task.context, kind)) {
            AO_store(&parent->writes.latest[kind], now);
            AO_char_store(&parent->task.context->kinds[kind], 0);
        }
    }
    /* Release: the writes before this tick. Pairs with quiet_watch(). */
    AO_store_release(&parent->writes.clock, now + 1);
    return now + 1;
}

static bool is_quiet(const spmt_child *child, unsigned kind)
{
    const spmt_parent *const parent = child->task.parent;
    return !is_written(parent->task.context, kind) &&
           AO_load(&parent->writes.latest[kind]) < child->bet.placed_at;
}

/* Those that the parent has not written since the fork. It is exact at the join, and a hint on the
 * child's worker. */
static uint64_t quiet_kinds(const spmt_child *child)
{
    uint64_t kinds = 0;
    for (unsigned kind = 0; kind < SPMT_KINDS; kind++)
        kinds |= (uint64_t)is_quiet(child, kind) << kind;
    return kinds;
}

void quiet_raise_bet(spmt_child *child, uint64_t kinds)
{
    kinds &= quiet_kinds(child) & ~child->bet.kinds & ~child->bet.barred;
    child->bet.kinds |= kinds;
    AO_compiler_barrier(); /* A collector may look at any moment. */
    for (unsigned kind = 0; kind < SPMT_KINDS; kind++) {
        if (kinds >> kind & 1 && !is_written(&child->context, kind))
            AO_char_store(&child->context.kinds[kind], SPMT_KIND_QUIET);
    }
}

void spmt_child_set_private_objects(spmt_child *child, bool has_any)
{
    child->bet.has_private_objects = has_any;
}

/* What an ancestor writes through its buffer is noted when it commits, and so is checked as the
 * parent's own writes are. What it writes to its private objects is never noted. */
static void inherit(spmt_child *heir, const spmt_child *forker, size_t point)
{
    (void)point;
    heir->bet.sees_private_objects =
        forker->bet.has_private_objects ||
        (forker->bet.sees_private_objects && !AO_load_acquire(&forker->is_adopted));
    for (unsigned kind = 0; host_reports(heir) && kind < SPMT_KINDS; kind++)
        heir->bet.barred |= (uint64_t)is_written(&forker->context, kind) << kind;
}

/* Only the parent may tick its clock. An heir's bet dates from the last tick. */
void quiet_watch(spmt_child *child, uint64_t kinds)
{
    spmt_parent *const parent = child->task.parent;
    if (!host_reports(child) || child->bet.sees_private_objects ||
        !runtime_uses(child->task.runtime, SPMT_QUIET_CALLS))
        return;
    child->bet.is_watching = true;
    child->bet.placed_at =
        child->depth == 1 ? tick(parent) : AO_load_acquire(&parent->writes.clock);
    if (child->depth > 1 && kinds) {
        quiet_raise_bet(child, kinds);
    } else if (kinds) {
        child->bet.kinds = kinds;
        offer_kinds(child, kinds);
    }
}

static bool reads_much(const spmt_child *child)
{
    return (int64_t)buffer_count(child->buffer) > child->task.runtime->parameters.bet_lines;
}

void spmt_child_reads_often(spmt_child *child)
{
    if (!AO_load(&child->site->quiet.reads_much))
        AO_store(&child->site->quiet.reads_much, true);
}

/* It waits some trifles, for the parent to show what it writes. Its site's usual kinds may lack
 * some that were written only once. */
void quiet_reconsider(spmt_child *child, int64_t now)
{
    const Parameters *const parameters = &child->task.runtime->parameters;
    if (child->bet.is_watching && reads_much(child) &&
        now - child->started_at > parameters->trust * parameters->trifle &&
        !AO_load(&child->site->quiet.span_doublings))
        quiet_raise_bet(child, UINT64_MAX);
}

uint64_t quiet_usual_kinds(const Site *site)
{
    const QuietRecord *const record = &site->quiet;
    return AO_load(&record->reads_much) ? AO_load(&record->now) & AO_load(&record->before) : 0;
}

static bool has_lost_its_bet(const spmt_child *child)
{
    for (unsigned kind = 0; child->bet.kinds && kind < SPMT_KINDS; kind++) {
        if (AO_char_load(&child->context.kinds_read[kind]) && !is_quiet(child, kind))
            return true;
    }
    return false;
}

static Verdict judge(spmt_child *child, uint64_t result, Verdict verdict)
{
    (void)result;
    return has_lost_its_bet(child) ? VERDICT_CONFLICT : verdict;
}

/* A commit counts among the parent's writes. */
static void commit(spmt_child *child)
{
    for (unsigned kind = 0; host_reports(child) && kind < SPMT_KINDS; kind++) {
        if (is_written(&child->context, kind))
            spmt_note_write(child->task.parent->task.context, kind);
    }
}

/* A site forgets old writes, such as those of the program's warm-up, but `penalty` times more
 * slowly for a while after each lost bet. Children that lose side by side count once. The parent of
 * a scout that overshot has gone on to other code, with other writes. */
static void learn(spmt_child *child, spmt_fate fate)
{
    enum { MOST_DOUBLINGS = 18 };
    const int for_a_loss = 63 - __builtin_clzll((uint64_t)child->task.runtime->parameters.penalty);
    if (!child->bet.is_watching || child_is_scouting(child) || fate == SPMT_ORPHANED)
        return;
    if (child->depth > 1 && !quiet_kinds(child))
        return; /* An heir waits through much else, such as output, which counts as every write. */
    QuietRecord *const record = &child->site->quiet;
    const AO_t doublings = AO_load(&record->span_doublings);
    if (reads_much(child))
        AO_store(&record->reads_much, true);
    const bool is_news =
        !doublings || child->bet.kinds & ~quiet_kinds(child) & quiet_usual_kinds(child->site);
    if (has_lost_its_bet(child) && is_news && doublings < MOST_DOUBLINGS)
        AO_store(&record->span_doublings, doublings + (AO_t)for_a_loss);
    if (AO_load(&record->joins_in_span) >> doublings) {
        AO_store(&record->before, AO_load(&record->now));
        AO_store(&record->joins_in_span, 0);
        if (doublings > 1 && !has_lost_its_bet(child))
            AO_store(&record->span_doublings, doublings - 1);
    }
    const AO_t joins = AO_load(&record->joins_in_span);
    AO_store(&record->now, quiet_kinds(child) & (joins ? AO_load(&record->now) : UINT64_MAX));
    AO_store(&record->joins_in_span, joins + 1);
}

const Technique quiet_technique = {.reset = reset,
                                   .inherit = inherit,
                                   .foresees_failure = has_lost_its_bet,
                                   .judge = judge,
                                   .commit = commit,
                                   .learn = learn};
