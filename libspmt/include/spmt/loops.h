/* Loops as fork points.
 *
 * A loop that makes a call on each turn needs nothing from here: the runtime gathers its calls into
 * chunks by itself. Any other loop becomes a fork point when the host runs it, whole or a chunk of
 * iterations at a time, as if that were a call. The host's `caller` then gives the loop's `site`,
 * and a child starts at the iteration after the chunk.
 *
 * The runtime decides which loops are worth that, and how long a chunk is. The host reports its
 * progress (see <spmt/context.h>) and keeps no accounts. No answer here can change a result. */
#ifndef SPMT_LOOPS_H
#define SPMT_LOOPS_H

#include <spmt/spmt.h>

SPMT_BEGIN_DECLS

#define SPMT_UNKNOWN_ITERATIONS UINT64_MAX

/* How many iterations the parent should now run as one call: at least 1, and at most `left`, which
 * is not 0. Poll on entry to the chunk. A host that seldom polls uses spmt_poll_unasked() for that,
 * which forks only where it is worth it. */
SPMT_API uint64_t spmt_begin_chunk(spmt_parent *parent, const void *site, uint64_t left);

/* The parent has run that many iterations of the chunk. Call it before the join. It may be left out
 * for a chunk that ends early, and does nothing for one that a child began. */
SPMT_API void spmt_end_chunk(spmt_parent *parent, const void *site, uint64_t iterations);

/* In place of spmt_join(), for a loop that has ended within its chunk. Pops the chunk's frame, and
 * dismisses any child that was to go on with the loop. */
SPMT_API void spmt_leave_loop(spmt_parent *parent, void *frame);

/* As spmt_begin_chunk(), for a child. If its poll on entry is due, it may fork the next chunk's
 * child there, which is how a loop spreads over several workers. */
SPMT_API uint64_t spmt_child_begin_chunk(spmt_child *child, const void *site, uint64_t left);

enum { SPMT_MOST_LEAP_WORDS = 32 };

/* Lets a child that gathers a loop's calls skip many turns at once, if each only adds a constant to
 * these aligned 8-byte words of its top frame. They may then get any values, so none may be an
 * address that the child would follow. Optional. Call it first in `run`, always with the same words
 * for one site. With more than SPMT_MOST_LEAP_WORDS it does nothing. If the words have moved, the
 * host may then bring the rest of the frame into step with them. */
SPMT_API void spmt_offer_leap(spmt_child *child, void *numbers, size_t count);

/* For a host whose progress is not a count of polls: what the child has done, in the units of its
 * parent's `progress`. Call it just before `run` returns. */
SPMT_API void spmt_child_set_progress(spmt_child *child, uint64_t progress);

/* The rest is for a host, such as an interpreter, in which a loop runs more slowly while it is a
 * fork point. Such a loop is plain until the runtime takes an offer. */

typedef enum spmt_loop_form {
    SPMT_LOOP_WHOLE,     /* An inner loop as one call, so that a child goes on with the outer. */
    SPMT_LOOP_IN_CHUNKS, /* By the functions above. */
} spmt_loop_form;

/* After spmt_poll(): whether offers of that form could be taken now. It spares the host a search.
 */
SPMT_API bool spmt_wants_loops(const spmt_parent *parent, spmt_loop_form form);

/* Offers a plain loop that the parent is in. If this is true, make it a fork point. */
SPMT_API bool spmt_offer_loop(spmt_parent *parent, const void *site, spmt_loop_form form);

/* Call each time that the parent is about to run such a loop, or a chunk of it, as a call. If this
 * is false, make it plain again. */
SPMT_API bool spmt_keeps_loop(spmt_parent *parent, const void *site);

SPMT_END_DECLS

#endif
