/* The slow paths through which the plain interpreter speculates. */
#include "speculation/parent.h"

#include <gc/gc.h>

#include "speculation/child.h"
#include "speculation/options.h"
#include "threads/thread.h"

/* Under --spmt=stress, about one poll in this many collects. */
enum { POLLS_PER_COLLECTION = 1 << 18 };

void speculation_poll(Thread *thread, bool is_on_entry)
{
    static _Thread_local uint64_t polls;
    spmt_poll(thread->machine.parent, thread->machine.frame, is_on_entry);
    if (speculation_options.runtime.policy == SPMT_STRESS &&
        (++polls + speculation_options.runtime.seed * 7919) % POLLS_PER_COLLECTION == 0)
        GC_gcollect();
}

void speculation_return(Thread *thread)
{
    Machine *const machine = &thread->machine;
    Frame *const frame = machine->frame;
    /* Volatile: once the frame is popped, the collector finds a reference here alone. */
    const volatile uint64_t result = frame->slots[frame->pc->b].bits;
    Frame *const resumed = spmt_join(machine->parent, frame, result);
    if (resumed)
        machine->frame = resumed;
    else
        frame_return(&machine->frame, frame->pc->op, result);
}

void speculation_unwind(Thread *thread)
{
    spmt_unwind(thread->machine.parent, thread->machine.frame);
}

void speculation_note_slow_path(Thread *thread, Exit why)
{
    spmt_context *const context = &thread->machine.context;
    if (why == EXIT_NATIVE)
        note_writes_of_native(context, thread->machine.frame);
    else
        spmt_note_any_write(context);
}

bool speculation_give_back_memory(Thread *thread)
{
    return thread->machine.parent && spmt_abort_children(thread->machine.parent, SPMT_COLLECTED);
}
