/* Reads the counter and the limit of the oldest loop on the stack, and extrapolates. */
#include "compiled/horizon.h"

#include <gc/gc.h>
#include <math.h>

#include "base/clock.h"

enum {
    /* A walk of a deep stack is not free. */
    BETWEEN_LOOKS = SECOND / 1000,
    /* A program that outlives its loop by this much has more to do. */
    AFTERMATH = 4 * BETWEEN_LOOKS,
};

static _Thread_local bool is_watched;
static int64_t started_at;
static volatile AO_t ends_at; /* 0 if that is not known. */
static volatile AO_t is_over;

void horizon_start(void)
{
    started_at = time_now();
    is_watched = true;
}

/* Of the outermost loop that the frame is in, or NULL. */
static const Instruction *head_around(const Frame *frame)
{
    const Code *const code = method_code(frame->method);
    const Instruction *head = NULL;
    if ((uintptr_t)frame->pc < (uintptr_t)code->instructions) /* It has yet to enter that code. */
        return NULL;
    for (const Instruction *pc = frame->pc; pc < code->instructions + code->length; pc++) {
        if ((pc->op == OP_LOOP || pc->op == OP_COUNTED_LOOP) &&
            jump_from(pc, pc->jump) <= (head ? head : frame->pc))
            head = jump_from(pc, pc->jump);
    }
    return head;
}

/* How far the loop's counter is from its limit, or 0 if it has none. In the midst of a turn a slot
 * may hold anything. */
static int64_t distance_left(const Frame *frame, const Instruction *head)
{
    const Instruction *const test = head + (head->op == OP_LENGTH);
    const Op op = (Op)test->op;
    if (!op_is_condition(op) || op_operation(op) < SPMT_JVM_ILT || op_operation(op) > SPMT_JVM_ILE)
        return 0;
    const int64_t counter = frame->slots[test->b].i;
    if (test == head)
        return (op >= OP_IADD_K ? test->small : frame->slots[test->c].i) - counter;
    Object *const array = frame->slots[head->b].l;
    return array && GC_base(array) == array && GC_size(array) >= sizeof(Array)
               ? array_length(array) - counter
               : 0;
}

void horizon_observe(const Frame *frame)
{
    static const Instruction *first_head;
    static int64_t looked_at, first_time, first_distance;
    if (!is_watched || !(is_watched = !AO_load(&is_over)) || time_now() - looked_at < BETWEEN_LOOKS)
        return;
    looked_at = time_now();
    const Instruction *head = NULL;
    int64_t distance = 0;
    for (; frame->below; frame = frame_below(frame)) {
        const Instruction *const own = frame->method && method_code(frame->method)->entry_count > 1
                                           ? head_around(frame)
                                           : NULL;
        distance = own ? distance_left(frame, own) : distance;
        head = own ? own : head;
    }
    if (head != first_head) {
        first_head = head;
        first_time = looked_at;
        first_distance = distance;
    }
    const double rest =
        distance == first_distance ? 0 : (double)distance / (double)(first_distance - distance);
    const double wait = fmin(rest * (double)(looked_at - first_time), 1000.0 * SECOND);
    if (wait > 0) /* Else the last guess stands, since that loop may have been the last. */
        AO_store(&ends_at, (AO_t)(looked_at + (int64_t)wait));
}

bool horizon_is_within(int64_t ns)
{
    const int64_t end = (int64_t)AO_load(&ends_at), bound = started_at + ns;
    const bool is_within = end < bound && time_now() < end + AFTERMATH;
    AO_store(&is_over, !is_within);
    return is_within;
}
