/* Instructions in a frame that holds a deferred slot, and the call that first makes one. The shim
 * decides what becomes of them; this file only says what each instruction's operands are. */
#include "speculation/child.h"

static bool take_result(Child *child, Slot *slots, const Call *call)
{
    const Method *const method = call->method;
    const bool is_typed = !call->appendix && !method->forward; /* Not so a method handle's call. */
    const bool is_reference =
        !is_typed || type_is_reference(*descriptor_result(method->descriptor));
    const bool guesses = is_typed && is_reference && AO_load(&call->has_been_missed);
    const spmt_jvm_call described = {.result = &slots[child->frame->pc->a],
                                     .may_be_reference = is_reference,
                                     .holder = method->class,
                                     .descriptor = guesses ? method->descriptor : NULL,
                                     .is_static = method->access & ACC_STATIC,
                                     .slots = &slots->bits,
                                     .arguments = call->arguments,
                                     .site = call};
    return spmt_jvm_take_result(child->shim, &described);
}

bool track_result(Child *child)
{
    const Instruction *const pc = child->frame->pc;
    spmt_defer_doubtful_slots(child->shim->task, child->frame->slots);
    spmt_defer_totals(child->shim->task);
    spmt_guess_scratch(child->shim->task);
    if (pc->op == OP_NESTED_LOOP)
        return child_take_loop_results(child);
    if (pc->call->has_result && !take_result(child, child->frame->slots, pc->call))
        return false;
    child->frame->pc++;
    return true;
}

static bool has_deferred(const Child *child, size_t first, size_t count)
{
    for (size_t i = first; i < first + count; i++) {
        if (spmt_is_deferred(child->shim->task, &child->frame->slots[i]))
            return true;
    }
    return false;
}

static spmt_jvm_tracking run_if(bool is_possible)
{
    return is_possible ? SPMT_JVM_RUN : SPMT_JVM_BLOCKED;
}

static spmt_jvm_tracking track_operation(Child *child, Slot *slots, const Instruction *pc, Op op)
{
    const spmt_jvm_operation operation = op_operation(op);
    const uint64_t constant = operation >= SPMT_JVM_IEQ ? (uint64_t)pc->small : pc->constant;
    const void *const y = op < OP_IADD ? NULL : op < OP_IADD_K ? (void *)&slots[pc->c] : &constant;
    return spmt_jvm_track_operation(child->shim, operation, &slots[pc->a], &slots[pc->b], y, pc);
}

static spmt_jvm_access describe_access(Slot *slots, const Instruction *pc, Op op)
{
    const Access access = op_access(op);
    const bool is_static = access == ACCESS_GET_STATIC || access == ACCESS_PUT_STATIC;
    return (spmt_jvm_access){.type = op_type(op),
                             .is_store = access_is_store(access),
                             .is_final = access < ACCESS_LOAD && pc->c & TRAIT_FINAL,
                             .value = &slots[pc->a],
                             .object = is_static ? NULL : &slots[pc->b],
                             .index = access >= ACCESS_LOAD ? &slots[pc->c] : NULL,
                             .offset = pc->offset,
                             .site = pc};
}

static void note_store(const Child *child, const spmt_jvm_access *access)
{
    const Instruction *const pc = access->site;
    spmt_note_write(child->context,
                    access->index ? array_kind(child->frame->slots[pc->b].l) : traits_kind(pc->c));
}

static spmt_jvm_tracking track_access(Child *child, Slot *slots, const Instruction *pc, Op op)
{
    const spmt_jvm_access access = describe_access(slots, pc, op);
    const spmt_jvm_tracking tracking = spmt_jvm_track_access(child->shim, &access);
    if (tracking == SPMT_JVM_RECORDED && access.is_store)
        note_store(child, &access);
    return tracking;
}

static bool may_call(Child *child, const Instruction *pc, Op *op)
{
    if (*op == OP_INVOKE_STATIC || *op == OP_INVOKE_APPENDIX || !has_deferred(child, pc->b, 1))
        return true;
    const Op dispatch = *op;
    *op = OP_INVOKE_STATIC;
    return dispatch != OP_INVOKE_INTERFACE && !(pc->call->method->access & ACC_ABSTRACT) &&
           spmt_jvm_track_receiver(child->shim, &child->frame->slots[pc->b], pc->call->method,
                                   dispatch == OP_INVOKE_VIRTUAL, pc);
}

/* A volatile access that the child may elide is recorded as a plain one. */
static Op without_order(Child *child, const Instruction *pc, Op op)
{
    const bool is_volatile = op >= OP_GET_VOLATILE && op <= OP_PUT_STATIC_VOLATILE;
    return is_volatile && spmt_jvm_may_elide(child->shim)
               ? access_op((Access)(op - OP_GET_VOLATILE), (spmt_jvm_type)pc->c)
               : op;
}

static spmt_jvm_tracking track_single(Child *child, Slot *slots, const Instruction *pc, Op op)
{
    Slot *const a = &slots[pc->a], *const b = &slots[pc->b];
    switch (op) {
    case OP_LINK:
    case OP_GET_STATIC_VOLATILE:
    case OP_CONSTANT:
    case OP_GOTO:
    case OP_LOOP:
    case OP_NOTHING:
    case OP_TURN:
    case OP_NESTED_LOOP:
    case OP_LEAVE_LOOP:
    case OP_NEW:
    case OP_RETURN:
    case OP_RETURN_VOID:
        return SPMT_JVM_RUN;
    case OP_ENTER:
        return run_if(!child->frame->method->forward);
    case OP_NATIVE:
        return SPMT_JVM_BLOCKED;
    case OP_PUT_STATIC_VOLATILE:
    case OP_PUT_VOLATILE:
        if (!has_deferred(child, pc->a, 1) && !has_deferred(child, pc->b, 1))
            return SPMT_JVM_RUN;
        op = without_order(child, pc, op);
        return op_is_access(op) ? track_access(child, slots, pc, op) : SPMT_JVM_BLOCKED;
    case OP_NEW_MULTI_ARRAY:
        return run_if(!has_deferred(child, pc->b, dimensions(pc)));
    case OP_MOVE:
        return spmt_jvm_track_move(child->shim, a, b);
    case OP_LENGTH:
        return spmt_jvm_track_question(child->shim, SPMT_JVM_ARRAYLENGTH, a, b, NULL);
    case OP_CHECK_CAST:
        return spmt_jvm_track_question(child->shim, SPMT_JVM_CHECKCAST, a, b, pc->class);
    case OP_INSTANCE_OF:
        return spmt_jvm_track_question(child->shim, SPMT_JVM_INSTANCEOF, a, b, pc->class);
    case OP_COUNTED_LOOP:
    case OP_TABLE_SWITCH:
    case OP_LOOKUP_SWITCH:
    case OP_NEW_ARRAY:
        return spmt_jvm_track_int(child->shim, b, pc);
    default:
        return run_if(!has_deferred(child, pc->b, 1));
    }
}

spmt_jvm_tracking track_before(Child *child, Op *op)
{
    Slot *const slots = child->frame->slots;
    const Instruction *const pc = child->frame->pc;
    const spmt_jvm_tracking tracking = op_is_operation(*op) ? track_operation(child, slots, pc, *op)
                                       : op_is_access(*op)  ? track_access(child, slots, pc, *op)
                                       : op_is_invoke(*op)  ? run_if(may_call(child, pc, op))
                                                            : track_single(child, slots, pc, *op);
    if (tracking >= SPMT_JVM_RECORDED)
        child->frame->pc = tracking == SPMT_JVM_JUMPED ? jump_from(pc, pc->jump) : pc + 1;
    return tracking;
}

bool track_after(Child *child, Frame *frame, const Instruction *pc, Op op)
{
    spmt_child *const task = child->shim->task;
    if (op_writes_a(op))
        spmt_undefer(task, &frame->slots[pc->a]);
    for (size_t i = 0; op_is_invoke(op) && i < pc->call->count; i++) {
        if (!spmt_defer_move(task, &child->frame->slots[i],
                             &frame->slots[pc->call->arguments[i]])) {
            spmt_child_pop(task, child->frame, frame);
            child->frame = frame;
            return false;
        }
    }
    return true;
}

/* Whether the load is that of `x = x op y`, and neither value has another use. */
static bool starts_update(const Frame *frame, Op op)
{
    const Code *const code = method_code(frame->method);
    const Instruction *const load = frame->pc, *const add = load + 1, *const store = load + 2;
    const size_t number = (size_t)(load - code->instructions);
    if (number + 2 >= code->length || load->a < code->first_operand)
        return false;
    const Access access = op_access(op);
    if (AO_short_load_acquire(&store->op) != op + 1 || add->a != load->a || add->b != load->a ||
        store->a != load->a || code->bcis[number + 2] != code->bcis[number + 1] + 1)
        return false;
    return op_is_operation((Op)add->op) && store->constant == load->constant &&
           (access == ACCESS_GET_STATIC || (store->b == load->b && load->b != load->a)) &&
           (access != ACCESS_LOAD || (store->c == load->c && load->c != load->a));
}

bool track_refused_load(Child *child)
{
    Frame *const frame = child->frame;
    const Op op = without_order(child, frame->pc, (Op)frame->pc->op);
    if (!op_is_access(op) || access_is_store(op_access(op)))
        return false;
    const spmt_jvm_access load = describe_access(frame->slots, frame->pc, op);
    const Instruction *const add = frame->pc + 1;
    if (starts_update(frame, op) &&
        spmt_jvm_track_update(child->shim, &load, op_operation((Op)add->op),
                              add->op < OP_IADD_K ? &frame->slots[add->c].bits : &add->constant)) {
        note_store(child, &load);
        frame->pc += 3;
        return true;
    }
    const bool is_recorded = spmt_jvm_track_refused_load(child->shim, &load);
    frame->pc += is_recorded;
    return is_recorded;
}
