/* A call cannot conflict over a kind of memory that it never writes. Where the host reports the
 * kinds that it writes, a child may bet that some stay quiet: it reads those with no log, nearly at
 * its parent's speed and in any amount, and is valid only if the parent has not written them.
 *
 * A set of kinds has a bit for each. */
#ifndef LIBSPMT_TECHNIQUES_QUIET_H
#define LIBSPMT_TECHNIQUES_QUIET_H

#include <spmt/spmt.h>

/* For any new child. */
void quiet_reset(spmt_child *child);

/* For a parent's child, before it is queued; `kinds` may be empty. Does nothing unless the host
 * reports writes. */
void quiet_watch(spmt_child *child, uint64_t kinds);

/* On the worker of a child that is watching: bets also on those of `kinds` that are still quiet. */
void quiet_raise_bet(spmt_child *child, uint64_t kinds);

/* These two are exact at the join, and a hint on the child's worker. */

/* Those that the parent has not written since it forked a child that is watching. */
uint64_t quiet_kinds(const spmt_child *child);
bool child_has_lost_its_bet(const spmt_child *child);

/* A commit counts among the parent's writes. */
void quiet_commit(const spmt_child *child);

#endif
