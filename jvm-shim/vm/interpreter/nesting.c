/* Finds a method's nested loops, and the slots that each reads and writes. */
#include "base/permanent.h"
#include "interpreter/translator.h"
#include "model/bytecode.h"
#include "model/loop.h"

static uint32_t frame_slots(const Translator *t)
{
    return t->first_operand + t->most_depth + 1;
}

static uint64_t all_slots(const Translator *t)
{
    return UINT64_MAX >> (LOOP_MOST_SLOTS - frame_slots(t));
}

/* An inner loop may jump straight back to an outer one's start, and so end after the last jump
 * that does. The outer loop must still hold it whole, to know all the slots that it may use. */
static void enclose_inner_loops(const Translator *t)
{
    for (uint32_t start = t->method->bytecode_length; start-- > 0;) {
        Place *const outer = &t->places[start];
        for (uint32_t bci = start + 1; bci < outer->loop_end;) {
            bci = t->places[bci].loop_end ? t->places[bci].loop_end : bci + 1;
            if (bci > outer->loop_end)
                outer->loop_end = bci;
        }
    }
}

void find_nested_loops(Translator *t)
{
    enclose_inner_loops(t);
    uint32_t furthest = 0;
    for (uint32_t bci = 0; bci < t->method->bytecode_length; bci++) {
        Place *const place = &t->places[bci];
        place->starts_nested_loop =
            place->loop_end && bci < furthest && frame_slots(t) <= LOOP_MOST_SLOTS;
        if (place->loop_end > furthest)
            furthest = place->loop_end;
    }
}

typedef struct Effect {
    uint64_t read, written;
} Effect;

static Effect effect_at(const Translator *t, uint32_t bci)
{
    unsigned local;
    const uint8_t opcode = bytecode_plain_opcode(t->method, bci, &local);
    const uint64_t slot = local < t->method->max_locals ? UINT64_C(1) << t->local_slots[local] : 0;
    switch (opcode) {
    case JVM_OPC_iload ... JVM_OPC_aload:
        return (Effect){slot, 0};
    case JVM_OPC_istore ... JVM_OPC_astore:
        return (Effect){0, slot};
    case JVM_OPC_iinc:
        return (Effect){slot, slot};
    case JVM_OPC_ret: /* It may go anywhere. */
        return (Effect){all_slots(t), 0};
    default:
        return (Effect){0, 0};
    }
}

static uint64_t needed_at(const Translator *t, uint32_t bci)
{
    const Method *const method = t->method;
    uint64_t after = 0;
    if (bytecode_falls_through(method, bci))
        after = t->places[bci + bytecode_length(method, bci)].needed;
    for (uint32_t i = bytecode_target_count(method, bci); i-- > 0;)
        after |= t->places[bytecode_target(method, bci, i)].needed;

    const Effect effect = effect_at(t, bci);
    uint64_t needed = (after & ~effect.written) | effect.read;
    for (const Handler *h = method->handlers; h < method->handlers + method->handler_count; h++)
        needed |= bci >= h->start && bci < h->end ? t->places[h->target].needed : 0;
    return needed;
}

static void find_needed_slots(const Translator *t)
{
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        for (uint32_t bci = t->method->bytecode_length; bci-- > 0;) {
            const uint64_t needed = t->places[bci].starts_bytecode ? needed_at(t, bci) : 0;
            has_changed |= needed != t->places[bci].needed;
            t->places[bci].needed = needed;
        }
    }
}

/* The test at the bottom if there is one, else the first. NULL if no jump leaves the loop. */
static const Place *usual_exit(const Translator *t, const Loop *loop)
{
    const Place *first = NULL;
    for (uint32_t bci = loop->start, next; bci < loop->end; bci = next) {
        next = bci + bytecode_length(t->method, bci);
        if (next == loop->end && bytecode_falls_through(t->method, bci))
            return &t->places[next];
        const uint32_t target =
            bytecode_target_count(t->method, bci) ? bytecode_target(t->method, bci, 0) : bci;
        if (!first && (target < loop->start || target >= loop->end))
            first = &t->places[target];
    }
    return first;
}

static bool describe(const Translator *t, Loop *loop)
{
    const Place *const exit = usual_exit(t, loop);
    if (!exit || !exit->is_translated || exit->depth != 0)
        return false;
    loop->exit = exit->instruction - (exit->starts_nested_loop && exit > &t->places[loop->start]);

    Effect all = {0};
    for (uint32_t bci = loop->start; bci < loop->end; bci += bytecode_length(t->method, bci)) {
        const Effect effect = effect_at(t, bci);
        all = (Effect){all.read | effect.read, all.written | effect.written};
    }
    const uint64_t operands = all_slots(t) >> t->first_operand << t->first_operand;
    loop->inputs = t->places[loop->start].needed & (all.read | all.written);
    if (t->method->access & ACC_SYNCHRONIZED)
        loop->inputs |= UINT64_C(1) << t->lock;
    loop->written = all.written | operands;
    loop->results = all.written & exit->needed;
    return t->bcis[loop->exit] < loop->start || t->bcis[loop->exit] >= loop->end;
}

void enter_nested_loop(Translator *t)
{
    Loop *const loop = permanent_allocate(sizeof *loop);
    loop->method = t->method;
    loop->start = t->bci;
    loop->end = t->places[t->bci].loop_end;
    loop->next = t->loops;
    t->loops = emit(t, OP_NESTED_LOOP, 0, 0, 0)->loop = loop;
    loop->entry = t->length;
}

void describe_nested_loops(Translator *t)
{
    if (t->loops)
        find_needed_slots(t);
    for (Loop **link = &t->loops; *link;) {
        if (describe(t, *link))
            link = &(*link)->next;
        else
            *link = (*link)->next;
    }
}
