/* Orders a method's instructions, and finds its loops and its live slots. */
#include "compiler/flow.h"

#include <classfile_constants.h>
#include <string.h>

#include "model/loop.h"

/* The time to compile grows faster than a method does. */
enum { MOST_INSTRUCTIONS = 6000 };

enum { USE_I = INT, USE_J = LONG, USE_F = FLOAT, USE_D = DOUBLE };
#define SHAPE(name, left, right, result, meaning) {USE_##left, USE_##right, USE_##result},
const Shape operation_shapes[] = {SPMT_JVM_UNARY(SHAPE) SPMT_JVM_BINARY(SHAPE)
                                      SPMT_JVM_DIVISIONS(SHAPE) SPMT_JVM_CONDITIONS(SHAPE)};

Use use_of_letter(char letter)
{
    return letter == 'F' ? FLOAT : letter == 'D' ? DOUBLE : use_of_type(spmt_jvm_type_of(letter));
}

Use use_of_type(spmt_jvm_type type)
{
    return spmt_jvm_width(type) == 8 ? LONG : INT;
}

static uint32_t successor_count(const Instruction *pc)
{
    const Op op = (Op)pc->op;
    if (op == OP_TABLE_SWITCH || op == OP_LOOKUP_SWITCH)
        return pc->table->count + 1;
    return op_is_condition(op) ? 2 : op != OP_THROW && op != OP_RETURN && op != OP_RETURN_VOID;
}

static uint32_t successor(const Flow *flow, uint32_t number, uint32_t which)
{
    const Instruction *const pc = &flow->instructions[number];
    const Op op = (Op)pc->op;
    if (op == OP_TABLE_SWITCH || op == OP_LOOKUP_SWITCH)
        return jump_number(number, which ? pc->table->cases[which - 1].jump : pc->table->otherwise);
    const bool jumps =
        op == OP_GOTO || op == OP_LOOP || op == OP_COUNTED_LOOP || (op_is_condition(op) && !which);
    return jumps ? jump_number(number, pc->jump) : number + 1;
}

#define FOR_EACH_SUCCESSOR(next, flow, number)                                               \
    for (uint32_t which = 0, next; which < successor_count(&(flow)->instructions[number]) && \
                                   ((next) = successor(flow, number, which), true);          \
         which++)

static void use(uint8_t *uses, uint32_t slot, Use how)
{
    uses[slot] = uses[slot] > how ? uses[slot] : (uint8_t)how;
}

static void use_arguments(uint8_t *uses, const Call *call, const Method *method)
{
    const char *type = method ? method->descriptor + 1 : ")";
    for (size_t i = 0; i < call->count; i++) {
        const bool is_typed = *type != ')' && (i > 0 || method->access & ACC_STATIC);
        use(uses, call->arguments[i], is_typed ? use_of_letter(*type) : ANY);
        type = is_typed ? type_skip(type) : type;
    }
}

/* An instruction that reads and writes the slots which an unlinked one will. */
static Op stand_in(const Flow *flow, uint32_t number)
{
    switch (flow->method->bytecode[flow->code->bcis[number]]) {
    case JVM_OPC_putstatic:
        return OP_PUT_STATIC_VOLATILE;
    case JVM_OPC_putfield:
        return OP_PUT_VOLATILE;
    case JVM_OPC_getfield:
    case JVM_OPC_instanceof:
        return OP_INSTANCE_OF;
    case JVM_OPC_anewarray:
        return OP_NEW_ARRAY;
    case JVM_OPC_multianewarray:
        return OP_NEW_MULTI_ARRAY;
    case JVM_OPC_checkcast:
        return OP_CHECK_CAST;
    case JVM_OPC_invokevirtual ... JVM_OPC_invokedynamic:
        return OP_INVOKE_STATIC;
    default:
        return OP_CONSTANT;
    }
}

static Op op_at(const Flow *flow, uint32_t number)
{
    const Op op = (Op)flow->instructions[number].op;
    return op == OP_LINK ? stand_in(flow, number) : op;
}

/* -1 if it writes none. */
static int32_t written_slot(const Flow *flow, uint32_t number)
{
    const Instruction *const pc = &flow->instructions[number];
    const Op op = op_at(flow, number);
    if (op == OP_COUNTED_LOOP)
        return pc->b;
    return (op_is_invoke(op) ? pc->call->has_result : op_writes_a(op)) ? pc->a : -1;
}

static void add_reads_of_access(uint8_t *uses, const Instruction *pc, Op op)
{
    const Access access = op_access(op);
    if (access_is_store(access))
        use(uses, pc->a, use_of_type(op_type(op)));
    if (access != ACCESS_GET_STATIC && access != ACCESS_PUT_STATIC)
        use(uses, pc->b, LONG);
    if (access >= ACCESS_LOAD)
        use(uses, pc->c, INT);
}

/* `result` is the use of what it writes. */
static void add_reads(const Flow *flow, uint32_t number, uint8_t *uses, Use result)
{
    const Instruction *const pc = &flow->instructions[number];
    const Op op = op_at(flow, number);
    switch (op) {
    case 0 ... OP_GET_BYTE - 1:
        use(uses, pc->b, operation_shapes[op_operation(op)].left);
        if (op >= OP_IADD && op < OP_IADD_K)
            use(uses, pc->c, operation_shapes[op].right);
        break;
    case OP_GET_BYTE ... OP_LINK - 1:
        add_reads_of_access(uses, pc, op);
        break;
    case OP_INVOKE_STATIC ... OP_INVOKE_APPENDIX:
        use_arguments(uses, pc->call, pc->op == OP_LINK ? NULL : pc->call->method);
        break;
    case OP_MOVE:
        use(uses, pc->b, result ? result : ANY);
        break;
    case OP_RETURN:
        use(uses, pc->b, use_of_letter(strchr(flow->method->descriptor, ')')[1]));
        break;
    case OP_NEW_MULTI_ARRAY:
        for (unsigned i = 0; i < dimensions(pc); i++)
            use(uses, pc->b + i, INT);
        break;
    case OP_COUNTED_LOOP:
    case OP_TABLE_SWITCH:
    case OP_LOOKUP_SWITCH:
    case OP_NEW_ARRAY:
        use(uses, pc->b, INT);
        break;
    case OP_PUT_STATIC_VOLATILE:
        use(uses, pc->a, ANY);
        break;
    case OP_PUT_VOLATILE:
        use(uses, pc->a, ANY);
        use(uses, pc->b, LONG);
        break;
    case OP_GET_VOLATILE:
    case OP_LENGTH:
    case OP_CHECK_CAST ... OP_THROW:
        use(uses, pc->b, LONG);
        break;
    default:
        break;
    }
}

static bool is_covered(const Flow *flow, uint32_t number, const Handler *handler)
{
    return flow->code->bcis[number] >= handler->start && flow->code->bcis[number] < handler->end;
}

/* How a slot is used if the instruction throws. */
static Use use_if_thrown(const Flow *flow, uint32_t number, uint32_t slot)
{
    const Method *const method = flow->method;
    Use how = method->access & ACC_SYNCHRONIZED && slot == flow->code->lock ? LONG : DEAD;
    for (size_t i = 0; i < method->handler_count && slot < flow->code->first_operand; i++) {
        const Use there = flow_use(flow, flow->code->handlers[i], slot);
        how = there > how && is_covered(flow, number, &method->handlers[i]) ? there : how;
    }
    return how;
}

bool flow_outlives_call(const Flow *flow, uint32_t number, uint32_t slot)
{
    return (flow_use(flow, number + 1, slot) && (int32_t)slot != written_slot(flow, number)) ||
           use_if_thrown(flow, number, slot);
}

static bool update_uses(Flow *flow, uint32_t number, uint8_t *uses)
{
    memset(uses, DEAD, flow->slot_count);
    FOR_EACH_SUCCESSOR(next, flow, number)
    {
        for (uint32_t slot = 0; slot < flow->slot_count; slot++)
            use(uses, slot, flow_use(flow, next, slot));
    }
    const int32_t written = written_slot(flow, number);
    const Use result = written < 0 ? DEAD : (Use)uses[written];
    if (written >= 0)
        uses[written] = DEAD;
    add_reads(flow, number, uses, result);
    const bool may_catch = flow->method->handler_count || flow->method->access & ACC_SYNCHRONIZED;
    for (uint32_t slot = 0; may_catch && slot < flow->code->first_operand; slot++)
        use(uses, slot, use_if_thrown(flow, number, slot));

    uint8_t *const known = &flow->uses[(size_t)number * flow->slot_count];
    const bool has_changed = memcmp(known, uses, flow->slot_count) != 0;
    memcpy(known, uses, flow->slot_count);
    return has_changed;
}

static void find_uses(Arena *arena, Flow *flow)
{
    uint8_t *const uses = TAKE(arena, uint8_t, flow->slot_count);
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        for (uint32_t number = flow->code->length; number-- > 0;)
            has_changed |= update_uses(flow, number, uses);
    }
    for (uint32_t number = flow->code->length; number-- > 0;) {
        const Instruction *const pc = &flow->instructions[number];
        bool throws = successor_count(pc) || pc->op == OP_THROW;
        FOR_EACH_SUCCESSOR(next, flow, number)
        throws &= flow->throws[next];
        flow->throws[number] = throws;
    }
}

enum { UNSEEN, OPEN, CLOSED };

/* Fills `order` from its end, and marks the heads. */
static void search(Flow *flow, uint32_t number, uint8_t *marks, uint32_t *first)
{
    marks[number] = OPEN;
    FOR_EACH_SUCCESSOR(next, flow, number)
    {
        if (marks[next] == OPEN)
            flow->is_head[next] = true;
        else if (marks[next] == UNSEEN && flow->is_inside[next])
            search(flow, next, marks, first);
    }
    marks[number] = CLOSED;
    flow->order[--*first] = number;
}

static void put_in_order(Arena *arena, Flow *flow, uint32_t start, bool has_handlers)
{
    const uint32_t length = flow->code->length;
    uint8_t *const marks = TAKE(arena, uint8_t, length);
    uint32_t first = length;
    flow->order = TAKE(arena, uint32_t, length);
    flow->is_head = TAKE(arena, bool, length);
    search(flow, start, marks, &first);
    for (size_t i = 0; has_handlers && i < flow->method->handler_count; i++) {
        if (marks[flow->code->handlers[i]] == UNSEEN)
            search(flow, flow->code->handlers[i], marks, &first);
    }
    flow->order += first;
    flow->count = length - first;
}

/* The instructions that come back to the head without passing it. NULL if one of them can also be
 * reached without it. */
static bool *find_loop(Arena *arena, const Flow *flow, uint32_t head)
{
    bool *const is_in_loop = TAKE(arena, bool, flow->code->length);
    uint32_t rank = 0;
    while (flow->order[rank] != head)
        rank++;
    is_in_loop[head] = true;
    for (bool has_grown = true; has_grown;) {
        has_grown = false;
        for (uint32_t i = flow->count; i-- > 0;) {
            const uint32_t number = flow->order[i];
            FOR_EACH_SUCCESSOR(next, flow, number)
            {
                if (is_in_loop[next] && !is_in_loop[number] && (next != head || i > rank))
                    has_grown = is_in_loop[number] = true;
            }
        }
    }
    return rank && is_in_loop[flow->order[0]] ? NULL : is_in_loop;
}

/* The first branch from this instruction on, or else the first head after it. */
static uint32_t run_on(const Flow *flow, uint32_t number)
{
    while (successor_count(&flow->instructions[number]) == 1 && flow->is_inside[number]) {
        number = successor(flow, number, 0);
        if (flow->is_head[number])
            break;
    }
    return number;
}

static int32_t step_at(const Flow *flow, uint32_t number, uint32_t head)
{
    const Instruction *const pc = &flow->instructions[number];
    const int32_t step = pc->op == OP_COUNTED_LOOP               ? pc->small
                         : pc->op == OP_IADD_K && pc->a == pc->b ? (int32_t)pc->constant
                                                                 : 0;
    return step && run_on(flow, number) == head ? step : 0;
}

Course flow_follow_loop(Arena *arena, const Flow *flow, uint32_t head, bool is_whole)
{
    Course course = {.is_in_loop = is_whole ? flow->is_inside : find_loop(arena, flow, head),
                     .is_read = TAKE(arena, bool, flow->slot_count),
                     .is_written = TAKE(arena, bool, flow->slot_count),
                     .steps = TAKE(arena, int32_t, flow->slot_count),
                     .test = run_on(flow, head)};
    uint8_t *const uses = TAKE(arena, uint8_t, flow->slot_count);
    for (uint32_t number = 0; number < flow->code->length; number++) {
        if (!course.is_in_loop[number])
            continue;
        const int32_t slot = written_slot(flow, number);
        if (slot >= 0) {
            course.steps[slot] = course.is_written[slot] ? 0 : step_at(flow, number, head);
            course.is_written[slot] = true;
        }
        add_reads(flow, number, uses, ANY);
        FOR_EACH_SUCCESSOR(next, flow, number)
        course.exits += !course.is_in_loop[next] && !flow->throws[next];
    }
    for (uint32_t slot = 0; slot < flow->slot_count; slot++)
        course.is_read[slot] = uses[slot] != DEAD;
    return course;
}

void flow_find_reached(const Flow *flow, bool *is_reached)
{
    memset(is_reached, false, flow->code->length);
    is_reached[flow->order[0]] = true;
    for (uint32_t i = 0; i < flow->count; i++) {
        const uint32_t number = flow->order[i];
        FOR_EACH_SUCCESSOR(next, flow, number)
        is_reached[next] |=
            is_reached[number] && flow->instructions[number].op != OP_LINK && !flow->throws[next];
    }
}

bool flow_has_calls(const Flow *flow)
{
    for (uint32_t i = 0; i < flow->count; i++) {
        if (op_is_invoke(flow->instructions[flow->order[i]].op))
            return true;
    }
    return false;
}

/* Other threads may be linking the code, and store each `op` last. */
static bool copy_instructions(Arena *arena, Flow *flow)
{
    const Code *const code = flow->code;
    flow->instructions = TAKE(arena, Instruction, code->length);
    for (uint32_t i = 0; i < code->length; i++) {
        const unsigned short op = AO_short_load_acquire(&code->instructions[i].op);
        flow->instructions[i] = code->instructions[i];
        flow->instructions[i].op = op;
        if (op == OP_RET)
            return false;
    }
    for (const Loop *loop = code->loops; loop; loop = loop->next) {
        if (loop_is_chunked(loop))
            flow->instructions[chunk_gate(loop)].op = flow->instructions[loop->entry].op;
    }
    return true;
}

/* The innermost that has the instruction, since an inner head comes later. */
static bool *loop_around(Arena *arena, const Flow *flow, uint32_t number)
{
    for (uint32_t i = flow->count; i-- > 0;) {
        bool *const loop =
            flow->is_head[flow->order[i]] ? find_loop(arena, flow, flow->order[i]) : NULL;
        if (loop && loop[number])
            return loop;
    }
    return NULL;
}

Flow *flow_analyse(Arena *arena, Method *method, uint32_t start, bool is_loop)
{
    const Code *const code = method_code(method);
    Flow *const flow = TAKE(arena, Flow, 1);
    *flow = (Flow){.method = method, .code = code, .slot_count = (uint32_t)code_slots(code)};
    if (!code->entries || code->length > MOST_INSTRUCTIONS || !copy_instructions(arena, flow))
        return NULL;
    flow->uses = TAKE(arena, uint8_t, (size_t)code->length * flow->slot_count);
    flow->throws = TAKE(arena, bool, code->length);
    flow->is_inside = memset(TAKE(arena, bool, code->length), true, code->length);
    find_uses(arena, flow);
    if (is_loop) {
        put_in_order(arena, flow, 0, true);
        if (!(flow->is_inside = loop_around(arena, flow, start)))
            return NULL;
    }
    put_in_order(arena, flow, start, false);
    for (uint32_t i = 0; i < flow->count; i++) {
        if (flow->is_head[flow->order[i]] && !find_loop(arena, flow, flow->order[i]))
            return NULL;
    }
    return flow;
}
