/* How the auto policy spreads a loop over several workers.
 *
 * A child that relays forks a grandchild as soon as it makes the loop's next call, and that one
 * relays too. So each call gets a worker, at the price of a fork and a join. Calls that are too
 * short to pay it get one child that hops instead. With one worker nothing relays. */
#ifndef LIBSPMT_POLICY_RELAY_H
#define LIBSPMT_POLICY_RELAY_H

#include <spmt/spmt.h>

/* For a child that is not yet queued. False if it is not to relay. */
bool relay_plan(spmt_child *child);

/* For a poll of a child that is not scouting. */
void relay_poll(spmt_child *child, void *frame, bool is_on_entry, bool is_periodic);

/* Learns how long the site's calls take, from a committed child. */
void relay_learn(const spmt_child *child);

#endif
