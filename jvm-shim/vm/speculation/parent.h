/* The slow paths through which the plain interpreter speculates. Each takes a thread whose top
 * frame is saved. */
#ifndef VM_SPECULATION_PARENT_H
#define VM_SPECULATION_PARENT_H

#include "base/value.h"

/* The runtime wants attention, and may fork. */
void speculation_poll(Thread *thread, bool is_on_entry);

/* The top frame stands at a return into a frame with a child. Returns, and joins that child; after
 * a commit the thread goes on from wherever the child stopped. */
void speculation_return(Thread *thread);

/* Call once `thread` has committed a child. */
void speculation_after_commit(Thread *thread);

/* The thread has thrown. Under --spmt=stress it may fork, so that children start after checks that
 * have failed. */
void speculation_before_unwind(Thread *thread);

/* An exception is about to pop the top frame, whose caller has a child. */
void speculation_unwind(Thread *thread);

/* The top frame stands at OP_NESTED_LOOP, or at OP_LEAVE_LOOP. The second joins, as a return does.
 */
void speculation_enter_loop(Thread *thread);
void speculation_leave_loop(Thread *thread);

/* An exception has come to a loop's frame. Pops it, and leaves the frame below at the same place.
 */
void speculation_abandon_loop(Thread *thread);

/* The thread, which has children, is about to run a native method. Notes what that may write, and
 * says whether it may also acquire what another thread has written. */
bool speculation_note_native(Thread *thread);

#endif
