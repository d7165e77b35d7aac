/* Runs nested loops as calls (see model/loop.h), so that the outer loop can be forked. */
#ifndef VM_SPECULATION_LOOPS_H
#define VM_SPECULATION_LOOPS_H

#include "model/loop.h"

/* A parent was asked for work here and had none that pays. A loop in which that keeps happening
 * becomes a call. */
void loops_note_idle_worker(const Frame *top);

/* A parent is about to enter the loop as a call. One that proves short goes back to being a loop.
 */
void loop_note_entry(Loop *loop);

/* `frame` is the top one, and stands at OP_NESTED_LOOP. Pushes the loop's frame and returns it, or
 * returns NULL if the stack is too deep for that. */
Frame *loop_push(spmt_frames *frames, Frame *frame);

/* Clears the slots of the lower frame that the loop will replace, but for its counters. */
static inline uint64_t loop_cleared(const Loop *loop)
{
    return loop->written & ~loop->counters;
}
void loop_clear_written(const Loop *loop, Frame *lower);

/* Where a loop's frame is leaving off: 0 at the usual exit. This is the call's result. */
uint64_t loop_outcome(const Frame *frame);

/* The slots that it hands down then. */
uint64_t loop_slots_left(const Loop *loop, uint64_t outcome);
void loop_copy_slots(Slot *to, const Slot *from, uint64_t slots);

/* For a loop's frame that has handed its slots down. The next callee will lie there, and its unset
 * slots must not keep alive all that the method held. */
void loop_wipe(Frame *upper);

/* Moves the lower frame on, to where its loop left off. */
void loop_resume(Frame *lower, uint64_t outcome);

#endif
