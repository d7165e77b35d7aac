/* Liveness analysis of a method's bytecode, for one of its loops. */
#include "speculation/loop_slots.h"

#include <stdlib.h>

#include "model/bytecode.h"

typedef struct Effect {
    uint64_t read, written;
    uint64_t spoiled; /* Written with other than an integer. */
} Effect;

/* For each bytecode index. */
typedef struct Liveness {
    bool starts_bytecode;
    uint64_t needed; /* The slots that may be read from here on. */
} Liveness;

static uint64_t all_slots(const Code *code)
{
    return UINT64_MAX >> (LOOP_MOST_SLOTS - code_slots(code));
}

static Effect effect_at(const Method *method, uint32_t bci)
{
    const Code *const code = method_code(method);
    unsigned local;
    const uint8_t opcode = bytecode_plain_opcode(method, bci, &local);
    const uint64_t slot = local < method->max_locals ? UINT64_C(1) << code->local_slots[local] : 0;
    switch (opcode) {
    case JVM_OPC_iload ... JVM_OPC_aload:
        return (Effect){.read = slot};
    case JVM_OPC_istore ... JVM_OPC_lstore:
        return (Effect){.written = slot};
    case JVM_OPC_fstore ... JVM_OPC_astore:
        return (Effect){.written = slot, .spoiled = slot};
    case JVM_OPC_iinc:
        return (Effect){.read = slot, .written = slot};
    case JVM_OPC_ret: /* It may go anywhere. */
        return (Effect){.read = all_slots(code)};
    default:
        return (Effect){0};
    }
}

static Effect effect_of(const Loop *loop)
{
    Effect all = {0};
    for (uint32_t bci = loop->start; bci < loop->end; bci += bytecode_length(loop->method, bci)) {
        const Effect effect = effect_at(loop->method, bci);
        all = (Effect){all.read | effect.read, all.written | effect.written,
                       all.spoiled | effect.spoiled};
    }
    return all;
}

static uint64_t needed_at(const Method *method, const Liveness *places, uint32_t bci)
{
    uint64_t after = 0;
    if (bytecode_falls_through(method, bci))
        after = places[bci + bytecode_length(method, bci)].needed;
    for (uint32_t i = bytecode_target_count(method, bci); i-- > 0;)
        after |= places[bytecode_target(method, bci, i)].needed;

    const Effect effect = effect_at(method, bci);
    uint64_t needed = (after & ~effect.written) | effect.read;
    for (const Handler *h = method->handlers; h < method->handlers + method->handler_count; h++)
        needed |= bci >= h->start && bci < h->end ? places[h->target].needed : 0;
    return needed;
}

static void find_needed_slots(const Method *method, Liveness *places)
{
    for (uint32_t bci = 0; bci < method->bytecode_length; bci += bytecode_length(method, bci))
        places[bci].starts_bytecode = true;
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        for (uint32_t bci = method->bytecode_length; bci-- > 0;) {
            const uint64_t needed =
                places[bci].starts_bytecode ? needed_at(method, places, bci) : 0;
            has_changed |= needed != places[bci].needed;
            places[bci].needed = needed;
        }
    }
}

/* A slice begins and ends before its backward jump, which may count. */
static uint64_t counted_on_the_way(const Loop *loop)
{
    const Instruction *const jump = &method_code(loop->method)->instructions[loop->entry];
    return loop->is_slice && jump->op == OP_COUNTED_LOOP ? UINT64_C(1) << jump->b : 0;
}

bool loop_find_slots(Loop *loop)
{
    const Method *const method = loop->method;
    const Code *const code = method_code(method);
    Liveness *const places = calloc(method->bytecode_length + 1, sizeof *places);
    if (!places)
        return false;
    find_needed_slots(method, places);
    const uint64_t before = places[loop->start].needed | counted_on_the_way(loop);
    const uint64_t after = loop->is_slice ? before : places[loop->exit_bci].needed;
    free(places);

    const Effect all = effect_of(loop);
    loop->inputs = before & (all.read | all.written);
    if (method->access & ACC_SYNCHRONIZED)
        loop->inputs |= UINT64_C(1) << code->lock;
    loop->written = all.written | all_slots(code) >> code->first_operand << code->first_operand;
    loop->results = all.written & after;
    loop->counters = loop->is_slice ? loop->results & ~all.spoiled : 0;
    while (__builtin_popcountll(loop->counters) > LOOP_MOST_COUNTERS)
        loop->counters &= loop->counters - 1;
    return true;
}
