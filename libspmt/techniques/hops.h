/* Hops give a loop of short calls children that are long.
 *
 * A child that is to make n hops first scouts: it runs the loop, but passes over its next n calls
 * as it did the one that it was forked at. Then it notes the frame that it has come to, forgets
 * that it read or wrote anything, and starts in earnest. Meanwhile the parent makes those n calls
 * itself, with the child still attached. Only then comes the join, which also compares the two
 * frames. So nothing that the scouting did is committed, and nothing that it assumed goes
 * unchecked.
 *
 * A scout also passes over the loop's other calls, once they have proved long. */
#ifndef LIBSPMT_TECHNIQUES_HOPS_H
#define LIBSPMT_TECHNIQUES_HOPS_H

#include "libspmt/state/child.h"

bool hops_are_possible(const spmt_runtime *runtime);

/* For a parent's child, before it is queued and after its attention is set. A frame that is too
 * large gets no hops. */
void hops_plan(spmt_child *child, unsigned count);

/* On the worker. */

/* A scout's poll. SPMT_STOP_HOP if it is entering the loop's call, or seems never to. */
spmt_stop hops_poll(spmt_child *child, void *frame, bool is_on_entry, bool is_periodic);
/* For a child that has stopped: true if that was to hop, and it is to be run again. */
bool hops_go_on(spmt_child *child);

/* On the parent. */

/* For a return from `frame` into the child's frame: false if this is the one to join at. */
bool hops_pass(spmt_child *child, void *frame);
/* Whether the parent has made so many other calls in a row that it must have left the loop. */
bool hops_are_left_behind(const spmt_child *child);
/* For any child that has ended. */
void hops_learn(const spmt_child *child);
/* Whether the child has stopped without finishing its hops. */
bool hops_have_failed(const spmt_child *child);
/* At the join: whether the parent's frame is the one that the child started from. */
bool hops_have_landed(spmt_child *child);

void hops_visit(const Hops *hops, const spmt_root_visitor *visitor);

#endif
