/* The slow paths through which the plain interpreter speculates. */
#include "speculation/parent.h"

#include <gc/gc.h>

#include "speculation/child.h"
#include "speculation/loop_code.h"
#include "speculation/speculation.h"
#include "threads/monitor.h"
#include "threads/thread.h"

void speculation_poll(Thread *thread, bool is_on_entry)
{
    const Machine *const machine = &thread->machine;
    const spmt_jvm_pace pace = spmt_jvm_pace_poll(&speculation_options);
    if (pace == SPMT_JVM_SKIP_POLL)
        return;
    spmt_poll(machine->parent, machine->frame, is_on_entry);
    if (!speculation_options.has_no_loops)
        loops_offer(machine->parent, machine->frame, SPMT_LOOP_WHOLE);
    if (!speculation_options.has_no_chunks)
        loops_offer(machine->parent, machine->frame, SPMT_LOOP_IN_CHUNKS);
    if (pace == SPMT_JVM_POLL_AND_COLLECT)
        GC_gcollect();
}

/* A child of the only thread reads volatile fields without eliding, yet a finalizer or a cleaner
 * may have written one. */
void speculation_after_commit(Thread *thread)
{
    if (speculation_is_sole_parent(thread))
        spmt_jvm_note_acquire(&running_threads, &thread->machine.context);
}

void speculation_return(Thread *thread)
{
    Machine *const machine = &thread->machine;
    Frame *const frame = machine->frame;
    /* Volatile: once the frame is popped, the collector finds a reference here alone. */
    const volatile uint64_t result = frame->slots[frame->pc->b].bits;
    Frame *const resumed = spmt_join(machine->parent, frame, result);
    if (resumed) {
        machine->frame = resumed;
        speculation_after_commit(thread);
    } else {
        frame_return(&machine->frame, frame->pc->op, result);
    }
}

void speculation_before_unwind(Thread *thread)
{
    if (speculation_options.runtime.policy == SPMT_STRESS)
        spmt_poll_unasked(thread->machine.parent, thread->machine.frame);
}

void speculation_unwind(Thread *thread)
{
    spmt_unwind(thread->machine.parent, thread->machine.frame);
}

bool speculation_note_native(Thread *thread)
{
    const Frame *const frame = thread->machine.frame;
    const spmt_jvm_native_method native = native_of(frame);
    return spmt_jvm_note_native(&object_model, &thread->machine.context, &native,
                                &frame->slots->bits);
}
