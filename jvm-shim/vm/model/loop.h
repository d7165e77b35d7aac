/* A loop within a loop, which speculation can run as if it were a call.
 *
 * It then runs in a copy of its method's frame, pushed above the original, and on a copy of the
 * code in which everything outside the loop is OP_LEAVE_LOOP. The original frame stands at the
 * loop's OP_NESTED_LOOP meanwhile, so a child can go on there with the outer loop. The program sees
 * one frame: the upper. */
#ifndef VM_MODEL_LOOP_H
#define VM_MODEL_LOOP_H

#include "model/code.h"

/* A set of slots has a bit for each, so a method with more has no such loops. */
enum { LOOP_MOST_SLOTS = 64 };

/* A stack has such frames only this close to its base. They do not count toward its limit. */
enum { LOOP_STACK_BYTES = 32 * 1024 };

struct Loop {
    Method body; /* The method of its frames; first, so that a frame leads here. */
    Method *method;
    Loop *next;          /* In that method. */
    uint32_t start, end; /* In its bytecode. */
    uint32_t entry;      /* The number of the first instruction, */
    uint32_t exit;       /* and of the one at which it usually leaves off. */

    uint64_t inputs;  /* The slots that it needs. */
    uint64_t written; /* Those that it may change. */
    uint64_t results; /* Those of the last that are needed after `exit`. */

    /* Speculation's. A race costs only accuracy. */
    volatile AO_t is_call;
    char apart[64]; /* Children read all the above, while parents write the rest. */
    volatile AO_t polls, rests, entries, since;
};

/* The loop that runs in this frame, or NULL. */
static inline Loop *frame_loop(const Frame *frame)
{
    return frame->method && frame->method->is_loop ? (Loop *)frame->method : NULL;
}

#endif
