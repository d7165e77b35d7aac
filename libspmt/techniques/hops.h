/* Hops give a loop of short calls children that are long.
 *
 * A child that is to make n hops first scouts: it runs the loop, but passes over its next n calls
 * as it did the one that it was forked at. Then it notes the frame that it has come to, forgets
 * that it read or wrote anything, and starts in earnest. Meanwhile the parent makes those n calls
 * itself, with the child still attached. Only then comes the join, which also compares the two
 * frames. So nothing that the scouting did is committed, and nothing that it assumed goes
 * unchecked.
 *
 * A scout also passes over the loop's other calls, once they have proved long. It may be forked at
 * one, so that it need not wait until its forker has come to the loop's own.
 *
 * A child may fork an heir that hops, and then makes those calls itself. Should that child meet a
 * conflict, the parent makes them again, and the heir is kept: its frame is compared all the same.
 */
#ifndef LIBSPMT_TECHNIQUES_HOPS_H
#define LIBSPMT_TECHNIQUES_HOPS_H

#include "libspmt/state/child.h"
#include "libspmt/state/technique.h"

bool hops_are_possible(const spmt_runtime *runtime);

/* Before the child is queued, and after its attention is set. A frame that is too large gets no
 * hops. With a count of 0, an heir only notes its frame, so that it can outlive its forker. */
void hops_plan(spmt_child *child, unsigned count);
/* After that, for an heir with hops that has its forker's site, but was forked at another call of
 * the loop. Its holder makes one call fewer. */
void hops_begin_aside(spmt_child *heir, const void *call);

/* On the worker. */

/* A scout's poll. SPMT_STOP_HOP if it is entering the loop's call, or seems never to. */
spmt_stop hops_poll(spmt_child *child, void *frame, bool is_on_entry, bool is_periodic);
/* For a child that has stopped: true if that was to hop, and it is to be run again. */
bool hops_go_on(spmt_child *child);
/* Leaves a scout just one hop to make, and returns how many that spares it. */
unsigned hops_skip_to_last(spmt_child *child);

extern const Technique hops_technique;

#endif
