/* Follows the instructions of a method and of those that it inlines. */
#include <classfile_constants.h>
#include <string.h>

#include "compiler/builder.h"
#include "model/loop.h"

static void build_scope(Builder *b);

static Scope *new_scope(Builder *b, Scope scope)
{
    scope.arrivals = TAKE(&b->scratch, Edge *, scope.flow->code->length);
    scope.heads = TAKE(&b->scratch, Edge *, scope.flow->code->length);
    State *const state = &b->state;
    Value *const slots = TAKE(&b->scratch, Value, scope.first + scope.flow->slot_count);
    if (scope.first)
        memcpy(slots, state->slots, scope.first * sizeof(Value));
    state->slots = slots;
    state->count = scope.first + scope.flow->slot_count;
    return arena_copy(&b->scratch, &scope, sizeof scope);
}

/* Its returns jump to the instruction after the call. */
static void build_inlined(Builder *b, const Instruction *pc, const Flow *flow, double frequency)
{
    Scope *const caller = b->scope;
    const uint32_t number = b->number;
    Scope *const scope = new_scope(b, (Scope){.caller = caller,
                                              .call = number,
                                              .flow = flow,
                                              .first = caller->first + caller->flow->slot_count,
                                              .end = caller->end + flow->code->frame_bytes,
                                              .depth = caller->depth + 1,
                                              .frequency = frequency});
    Value *const arguments = &b->state.slots[scope->first];
    for (size_t i = 0; i < pc->call->count; i++)
        arguments[i] = *slot_at(b, pc->call->arguments[i]);
    if (pc->op == OP_INVOKE_APPENDIX)
        arguments[pc->call->count].ir = ir_pointer(b, pc->call->appendix);
    forget_what_call_ends(b);
    list_add(b, &b->taken_in, flow);
    b->state.uncounted++;
    b->scope = scope;
    build_scope(b);
    b->scope = caller;
    b->number = number;
}

static void call_known(Builder *b, const Instruction *pc, Method *method)
{
    double frequency = 0;
    if (!build_intrinsic(b, pc, method)) {
        b->unit->makes_calls = true;
        const Flow *const flow = flow_to_inline(b, pc, method, &frequency);
        if (flow)
            build_inlined(b, pc, flow, frequency);
        else
            build_call(b, pc, method, NULL);
    }
    if (b->is_reached)
        jump_to(b, b->scope, b->number + 1);
}

static void call_on_class(Builder *b, const Instruction *pc, const Class *class)
{
    Method *const method = b->host->select(class, pc->call);
    learn_class(b, pc->b, class);
    if (method)
        call_known(b, pc, method);
    else
        trap(b);
}

/* Many classes may still share one method. */
static void call_on_any(Builder *b, const Instruction *pc, const Class *const *seen)
{
    Ir selected = build_selection(b, pc);
    Method *const usual = b->host->select(seen[0], pc->call);
    double frequency;
    if (usual && usual == b->host->select(seen[1], pc->call) &&
        flow_to_inline(b, pc, usual, &frequency)) {
        const Edge other = fork_on(b, ir_compare(b, LLVMIntEQ, selected, ir_pointer(b, usual)));
        call_known(b, pc, usual);
        take_up(b, &other);
    }
    b->unit->makes_calls = true;
    build_call(b, pc, NULL, selected);
    jump_to(b, b->scope, b->number + 1);
}

/* A class that the interpreter has not met at this call goes back to it, so no class that is
 * loaded later can make the code wrong. */
static void call_virtual(Builder *b, const Instruction *pc)
{
    const Call *const call = pc->call;
    const unsigned short count = AO_short_load_acquire(&call->receiver_count);
    const Class *seen[MOST_RECEIVERS];
    for (size_t i = 0; i < MOST_RECEIVERS; i++)
        seen[i] = (const Class *)AO_load(&call->receivers[i]);
    if (count > MOST_RECEIVERS) {
        call_on_any(b, pc, seen);
        return;
    }
    doubt(b, &call->receiver_count, count);
    Ir class = class_of(b, slot_at(b, pc->b));
    if (count == 2) {
        const Edge other = fork_on(b, ir_compare(b, LLVMIntEQ, class, ir_pointer(b, seen[1])));
        call_on_class(b, pc, seen[1]);
        take_up(b, &other);
    }
    if (!count) {
        trap(b);
        return;
    }
    guard(b, ir_compare(b, LLVMIntEQ, class, ir_pointer(b, seen[0])));
    call_on_class(b, pc, seen[0]);
}

static void build_invoke(Builder *b, const Instruction *pc)
{
    if (pc->op != OP_INVOKE_STATIC && pc->op != OP_INVOKE_APPENDIX)
        require_object(b, pc->b);
    if (pc->op != OP_INVOKE_VIRTUAL && pc->op != OP_INVOKE_INTERFACE)
        call_known(b, pc, pc->call->method);
    else if (known_class(slot_at(b, pc->b)))
        call_on_class(b, pc, known_class(slot_at(b, pc->b)));
    else
        call_virtual(b, pc);
}

static void build_return(Builder *b, const Instruction *pc)
{
    const Scope *const scope = b->scope;
    if (scope->caller) {
        const Instruction *const call = &scope->caller->flow->instructions[scope->call];
        if (call->call->has_result)
            b->state.slots[scope->caller->first + call->a] =
                pc->op == OP_RETURN ? *slot_at(b, pc->b) : (Value){0};
        jump_to(b, scope->caller, scope->call + 1);
        return;
    }
    Ir result = pc->op == OP_RETURN ? slot_as(b, pc->b, LONG) : ir_long(b, 0);
    count_ticks(b);
    ir_return(b, result, b->state.ticks);
    b->unit->a_return = b->number;
    b->is_reached = false;
}

static void build_branch(Builder *b, const Instruction *pc)
{
    const uint32_t target = jump_number(b->number, pc->jump);
    Ir condition = build_condition(b, pc);
    find_counter(b, pc);
    uint64_t holds;
    if (ir_is_constant(condition, &holds)) {
        jump_to(b, b->scope, holds ? target : b->number + 1);
        return;
    }
    const Edge other = fork_on(b, condition);
    if (pc->op == OP_ANE_K)
        learn_class(b, pc->b, NULL);
    jump_to(b, b->scope, target);
    take_up(b, &other);
    if (pc->op == OP_AEQ_K)
        learn_class(b, pc->b, NULL);
}

static void build_switch(Builder *b, const Instruction *pc)
{
    const Switch *const table = pc->table;
    Block *const blocks = TAKE(&b->scratch, Block, b->scope->flow->code->length);
    const State state = b->state;
    Block otherwise = blocks[jump_number(b->number, table->otherwise)] = ir_block(b);
    Ir choice = LLVMBuildSwitch(b->llvm, slot_as(b, pc->b, INT), otherwise, table->count);
    for (uint32_t i = 0; i < table->count; i++) {
        Block *const block = &blocks[jump_number(b->number, table->cases[i].jump)];
        *block = *block ? *block : ir_block(b);
        if (i == 0 || table->cases[i].key > table->cases[i - 1].key)
            LLVMAddCase(choice, ir_int(b, table->cases[i].key), *block);
        else
            longjmp(b->failure, 1);
    }
    for (uint32_t target = 0; target < b->scope->flow->code->length; target++) {
        if (blocks[target]) {
            take_up(b, &(Edge){state, blocks[target], NULL});
            jump_to(b, b->scope, target);
        }
    }
}

/* The interpreter does what comes next, unless the condition holds. */
static void end_unless(Builder *b, Ir condition)
{
    Block next = ir_block(b), end = ir_block(b);
    ir_branch(b, condition, next, end, true);
    ir_go_to(b, end);
    leave(b, CAUSE_END);
    take_up(b, &(Edge){b->state, next, NULL});
}

/* Only a frame that has outlived a poll can have loops that run as calls. */
static bool may_fork_loops(const Builder *b)
{
    return b->entry->is_loop && !b->scope->caller && b->host->notes_writes;
}

static void build_turn(Builder *b, const Instruction *pc)
{
    const uint32_t target = jump_number(b->number, pc->jump);
    if (may_fork_loops(b) && target == b->entry->start) {
        end_unless(b, ir_compare(b, LLVMIntSGT, b->state.turns, ir_long(b, 1)));
        b->state.turns = ir_offset(b, b->state.turns, (uint64_t)-1);
    }
    if (pc->op == OP_COUNTED_LOOP)
        set_slot(b, pc->b, LLVMBuildAdd(b->llvm, slot_as(b, pc->b, INT), ir_int(b, pc->small), ""));
    b->state.uncounted++;
    jump_to(b, b->scope, target);
}

/* A test of null is never linked. */
static void build_unlinked(Builder *b, const Instruction *pc)
{
    const Flow *const flow = b->scope->flow;
    const uint8_t opcode = flow->method->bytecode[flow->code->bcis[b->number]];
    doubt(b, &flow->code->instructions[b->number].op, OP_LINK);
    if ((opcode != JVM_OPC_checkcast && opcode != JVM_OPC_instanceof) ||
        slot_at(b, pc->b)->is_present) {
        trap(b);
        return;
    }
    guard(b, LLVMBuildIsNull(b->llvm, slot_as(b, pc->b, LONG), ""));
    set_slot(b, opcode == JVM_OPC_instanceof ? pc->a : pc->b, NULL);
}

static void build_instruction(Builder *b, const Instruction *pc)
{
    switch (pc->op) {
    case 0 ... OP_GET_BYTE - 1:
        (op_is_condition((Op)pc->op) ? build_branch : build_operation)(b, pc);
        break;
    case OP_GET_BYTE ... OP_LINK - 1:
        build_access(b, pc);
        break;
    case OP_GET_VOLATILE ... OP_PUT_STATIC_VOLATILE:
        build_volatile_access(b, pc);
        break;
    case OP_LENGTH:
    case OP_NEW_ARRAY ... OP_MONITOR_EXIT:
        build_on_object(b, pc);
        break;
    case OP_NEW:
        build_new(b, pc);
        break;
    case OP_MOVE:
        *slot_at(b, pc->a) = *slot_at(b, pc->b);
        break;
    case OP_CONSTANT:
        set_slot(b, pc->a, ir_long(b, pc->constant));
        break;
    case OP_GOTO:
        jump_to(b, b->scope, jump_number(b->number, pc->jump));
        break;
    case OP_LOOP ... OP_COUNTED_LOOP:
        build_turn(b, pc);
        break;
    case OP_NESTED_LOOP:
        if (may_fork_loops(b))
            end_unless(
                b, LLVMBuildIsNull(
                       b->llvm, ir_load_afresh(b, ir_pointer(b, &pc->loop->is_call), b->i64), ""));
        break;
    case OP_TABLE_SWITCH ... OP_LOOKUP_SWITCH:
        build_switch(b, pc);
        break;
    case OP_INVOKE_STATIC ... OP_INVOKE_APPENDIX:
        build_invoke(b, pc);
        break;
    case OP_RETURN ... OP_RETURN_VOID:
        build_return(b, pc);
        break;
    case OP_LINK:
        build_unlinked(b, pc);
        break;
    default:
        trap(b);
    }
}

/* About one instruction in 16 gets a way out, which is taken when a quantum of random length ends.
 */
static void leave_at_random(Builder *b)
{
    if (((b->size + b->number) * 2654435761U >> 16) % 16 == 0) {
        b->state.uncounted++;
        poll_for_attention(b);
    }
}

static void build_scope(Builder *b)
{
    Scope *const scope = b->scope;
    const Flow *const flow = scope->flow;
    for (uint32_t i = 0; i < flow->count; i++) {
        const uint32_t number = b->number = flow->order[i];
        arrive(b);
        if (!b->is_reached)
            continue;
        b->size++;
        if (b->host->leaves_at_random)
            leave_at_random(b);
        ensure_checkpoint(b);
        if (flow->throws[number])
            trap(b);
        else
            build_instruction(b, &flow->instructions[number]);
        const bool goes_straight_on =
            i + 1 < flow->count && flow->order[i + 1] == number + 1 && !scope->arrivals[number + 1];
        if (b->is_reached && !goes_straight_on)
            jump_to(b, scope, number + 1);
    }
}

static Ir address_of_slot(const Builder *b, uint32_t slot)
{
    return ir_offset(b, b->frame, sizeof(Frame) + slot * sizeof(Slot));
}

/* A slot that the loop changes is wiped, as is a dead operand, lest it keep anything alive. */
static void take_slots(Builder *b, const Flow *flow)
{
    Unit *const unit = b->unit;
    const Course course = flow_follow_loop(&b->scratch, flow, b->entry->start, true);
    const bool *const is_read = course.is_read, *const is_written = course.is_written;
    for (uint32_t slot = 0; slot < flow->slot_count; slot++) {
        const Use use = flow_use(flow, b->entry->start, slot);
        if (use && (is_read[slot] || is_written[slot])) {
            unit->inputs |= UINT64_C(1) << slot % 64;
            set_slot(b, slot, ir_load_afresh(b, address_of_slot(b, slot), ir_type(b, use)));
            slot_at(b, slot)->origin = slot < 64 && !b->is_general ? (uint8_t)(slot + 1) : 0;
        }
        if (is_written[slot] || (!use && slot >= flow->code->first_operand)) {
            unit->outputs |= UINT64_C(1) << slot % 64;
            LLVMSetVolatile(
                ir_store(b, address_of_slot(b, slot), ir_long(b, 0), ALIAS(.memory = COUNTS)),
                true);
        }
    }
    b->is_output = is_written;
    unit->first_bci = UINT32_MAX;
    for (uint32_t i = 0; i < flow->count; i++) {
        const uint32_t bci = flow->code->bcis[flow->order[i]];
        unit->first_bci = bci < unit->first_bci ? bci : unit->first_bci;
        unit->last_bci = bci > unit->last_bci ? bci : unit->last_bci;
    }
    b->frame_end = LLVMGetParam(b->function, 3);
    b->state.turns = may_fork_loops(b) ? LLVMGetParam(b->function, 4) : b->state.turns;
}

static void take_arguments(Builder *b, const Flow *flow)
{
    const Method *const method = flow->method;
    for (uint32_t slot = 0; slot < method->argument_count; slot++) {
        Ir argument = LLVMGetParam(b->function, 3 + slot);
        set_slot(b, slot, ir_convert(b, argument, ir_type(b, flow_use(flow, 0, slot))));
    }
    slot_at(b, 0)->is_present = !(method->access & ACC_STATIC);
    b->unit->inputs = b->unit->outputs = UINT64_MAX;
    b->frame_end = ir_offset(b, b->frame, flow->code->frame_bytes);
    ensure_checkpoint(b);
    Ir limit = ir_load_at(b, b->bridge, offsetof(Bridge, limit), b->i64, HEADERS);
    guard(b, ir_compare(b, LLVMIntULE, b->frame, limit));
    b->state.uncounted++;
    if (flow_has_calls(flow))
        poll_for_attention(b);
}

static void build_departure(Builder *b)
{
    Block start = ir_here(b);
    ir_go_to(b, b->departure = ir_block(b));
    Ir result = LLVMBuildPhi(b->llvm, b->i64, "");
    ir_return(b, result, ir_load_at(b, b->bridge, offsetof(Bridge, ticks), b->i64, ANY_MEMORY));
    ir_go_to(b, start);
}

void build_function(Builder *b)
{
    const Entry *const entry = b->entry;
    Method *const method = entry->method;
    const Flow *const flow = method_code(method)->frame_bytes <= LARGEST_COMPILED_FRAME
                                 ? flow_analyse(&b->scratch, method, entry->start, entry->is_loop)
                                 : NULL;
    if (!flow || flow->throws[entry->start] ||
        (!entry->is_loop && method->argument_count > MOST_COMPILED_ARGUMENTS))
        longjmp(b->failure, 1);
    ir_start(b, 3 + (entry->is_loop ? 2U : method->argument_count));
    build_departure(b);
    b->state = (State){.ticks = LLVMGetParam(b->function, 2), .turns = ir_long(b, 0)};
    b->scope = new_scope(b, (Scope){.flow = flow, .frequency = 1});
    b->number = entry->start;
    b->is_reached = true;
    list_add(b, &b->taken_in, flow);
    (entry->is_loop ? take_slots : take_arguments)(b, flow);
    build_scope(b);
    close_loops(b);
}
