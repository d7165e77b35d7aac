/* Instructions in a frame that holds a deferred slot. The shim records and replays them; this file
 * only says what each instruction's operands are. */
#include <spmt/jvm_deferred.h>

#include "speculation/child.h"

/* Operations on a deferred reference `x`. All but the first two fail if it is null. */
enum {
    INSTANCE_OF = SPMT_JVM_FIRST_VM_OPERATION, /* Of the class `y`. */
    REQUIRE_CLASS,                             /* Null, or of the class `y`. */
    REQUIRE_OBJECT,
    LENGTH_OF,
    SELECTS, /* Whether a virtual call of the method `y` runs that very method. */
};

bool evaluate_on_object(unsigned operation, uint64_t x, uint64_t y, uint64_t *result, void *context)
{
    (void)context;
    const Object *const object = (const Object *)x;
    *result = 0;
    if (!object)
        return operation <= REQUIRE_CLASS;
    if (operation <= REQUIRE_CLASS)
        *result = class_is_subtype(object->class, (const Class *)y);
    else if (operation == LENGTH_OF)
        *result = (uint32_t)array_length(object);
    else if (operation == SELECTS)
        *result = (uintptr_t)object->class->vtable[((const Method *)y)->table_index] == y;
    return *result || operation != REQUIRE_CLASS;
}

/* An instruction with its operands' slots. A slot that it does not use is not to be touched. */
typedef struct Operands {
    spmt_jvm_child *shim;
    Frame *frame;
    const Instruction *pc;
    Slot *a, *b, *c;
} Operands;

static Operands operands_of(const Child *child)
{
    Frame *const frame = child->frame;
    const Instruction *const pc = frame->pc;
    Slot *const slots = frame->slots;
    return (Operands){child->shim, frame, pc, slots + pc->a, slots + pc->b, slots + pc->c};
}

static bool is_deferred(const Operands *in, const void *slot)
{
    return slot && spmt_is_deferred(in->shim->task, slot);
}

static Tracking next_if(const Operands *in, bool is_recorded)
{
    in->frame->pc += is_recorded;
    return is_recorded ? TRACKING_DEFERRED : TRACKING_STOP;
}

static Tracking run_if(bool is_possible)
{
    return is_possible ? TRACKING_RUN : TRACKING_STOP;
}

static bool has_int(const Operands *in, Slot *slot)
{
    return !is_deferred(in, slot) || spmt_jvm_guess_int(in->shim, slot, in->pc);
}

static bool defer_on_object(const Operands *in, unsigned code, Slot *to, const Slot *object,
                            const void *datum)
{
    return spmt_defer_operation(in->shim->task, to, &(spmt_operation){code, object, &datum, 0, 0});
}

static bool is_operation(Op op)
{
    return op < OP_GET_BYTE;
}

static bool is_access(Op op)
{
    return op >= OP_GET_BYTE && op < OP_LINK;
}

static Access access_of(Op op)
{
    return (Access)((op - OP_GET_BYTE) % ACCESS_COUNT);
}

static spmt_jvm_type type_of(Op op)
{
    return (spmt_jvm_type)((op - OP_GET_BYTE) / ACCESS_COUNT);
}

static bool is_store(Access access)
{
    return access == ACCESS_PUT || access == ACCESS_PUT_STATIC || access == ACCESS_STORE;
}

static spmt_jvm_operation operation_of(Op op)
{
    return (spmt_jvm_operation)(op >= OP_IADD_K ? op - TO_CONSTANT_FORM : op);
}

static Tracking track_operation(const Operands *in, Op op)
{
    const spmt_jvm_operation operation = operation_of(op);
    const bool is_condition = operation >= SPMT_JVM_IEQ;
    const uint64_t constant = is_condition ? (uint64_t)in->pc->small : in->pc->constant;
    const void *const y = op < OP_IADD ? NULL : op < OP_IADD_K ? (const void *)in->c : &constant;
    if (!is_deferred(in, in->b) && !is_deferred(in, y))
        return TRACKING_RUN;
    if (!is_condition)
        return next_if(in, spmt_jvm_defer(in->shim, operation, in->a, in->b, y));

    bool is_taken;
    if (!spmt_jvm_guess_branch(in->shim, operation, in->b, y, in->pc, &is_taken))
        return TRACKING_STOP;
    in->frame->pc = is_taken ? jump_from(in->pc, in->pc->jump) : in->pc + 1;
    return TRACKING_DEFERRED;
}

/* Where an access goes, given its object and index. NULL if it would throw. */
static char *address_of(const Operands *in, Op op)
{
    const Access access = access_of(op);
    if (access == ACCESS_GET_STATIC || access == ACCESS_PUT_STATIC)
        return in->pc->address;
    if (!in->b->l)
        return NULL;
    if (access < ACCESS_LOAD)
        return (char *)in->b->l + in->pc->offset;
    if ((uint32_t)in->c->i >= (uint32_t)array_length(in->b->l))
        return NULL;
    return ARRAY_ELEMENTS(char, in->b->l) + (size_t)in->c->i * spmt_jvm_width(type_of(op));
}

static void note_store(const Operands *in, Op op)
{
    const unsigned traits = access_of(op) >= ACCESS_LOAD ? array_kind(in->b->l) : in->pc->c;
    if (traits & TRAIT_FINAL)
        spmt_jvm_note_final_store(in->shim);
    spmt_note_write(in->shim->context, traits_kind(traits));
}

static bool defer_store(const Operands *in, Op op)
{
    char *const address = address_of(in, op);
    Object *const object = access_of(op) == ACCESS_PUT_STATIC ? NULL : in->b->l;
    if (!address || (op == OP_STORE_REFERENCE &&
                     !defer_on_object(in, REQUIRE_CLASS, NULL, in->a, object->class->component)))
        return false;
    note_store(in, op);
    return spmt_jvm_defer_store(in->shim, object ? &object->owner : NULL, address, type_of(op),
                                in->a);
}

static Tracking track_access(const Operands *in, Op op)
{
    const Access access = access_of(op);
    if (access != ACCESS_GET_STATIC && access != ACCESS_PUT_STATIC && is_deferred(in, in->b))
        return next_if(
            in, access == ACCESS_GET &&
                    spmt_jvm_defer_getfield(in->shim, in->a, in->b, in->pc->offset, type_of(op)));
    if (access >= ACCESS_LOAD && !has_int(in, in->c))
        return TRACKING_STOP;
    if (is_store(access) && is_deferred(in, in->a))
        return next_if(in, defer_store(in, op));
    return TRACKING_RUN;
}

/* Arguments may be deferred, and so may a receiver, if the method to call is known without it. */
static Tracking track_call(const Operands *in, Op *op)
{
    if (*op == OP_INVOKE_STATIC || *op == OP_INVOKE_APPENDIX || !is_deferred(in, in->b))
        return TRACKING_RUN;
    const Method *const method = in->pc->call->method;
    if (*op == OP_INVOKE_INTERFACE || method->access & ACC_ABSTRACT)
        return TRACKING_STOP;

    const bool is_virtual = *op == OP_INVOKE_VIRTUAL;
    *op = OP_INVOKE_STATIC;
    if (!is_virtual)
        return run_if(defer_on_object(in, REQUIRE_OBJECT, NULL, in->b, NULL));
    uint64_t is_selected;
    return run_if(spmt_guess(in->shim->task, &(spmt_operation){SELECTS, in->b, &method, 0, 0},
                             in->pc, &is_selected) &&
                  is_selected);
}

static Tracking track_use_of_b(const Operands *in, Op op)
{
    switch (op) {
    case OP_MOVE:
        return next_if(in, spmt_defer_move(in->shim->task, in->a, in->b));
    case OP_LENGTH:
        return next_if(in, defer_on_object(in, LENGTH_OF, in->a, in->b, NULL));
    case OP_CHECK_CAST:
        return next_if(in, defer_on_object(in, REQUIRE_CLASS, NULL, in->b, in->pc->class));
    case OP_INSTANCE_OF:
        return next_if(in, defer_on_object(in, INSTANCE_OF, in->a, in->b, in->pc->class));
    case OP_COUNTED_LOOP:
    case OP_TABLE_SWITCH:
    case OP_LOOKUP_SWITCH:
    case OP_NEW_ARRAY:
        return run_if(has_int(in, in->b));
    default:
        return TRACKING_STOP;
    }
}

Tracking track_before(Child *child, Op *op)
{
    const Operands in = operands_of(child);
    if (is_operation(*op))
        return track_operation(&in, *op);
    if (is_access(*op))
        return track_access(&in, *op);
    if (op_is_invoke(*op))
        return track_call(&in, op);

    switch (*op) {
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
        return TRACKING_RUN;
    case OP_ENTER:
        return run_if(!in.frame->method->forward);
    case OP_NATIVE:
    case OP_PUT_STATIC_VOLATILE:
        return TRACKING_STOP;
    case OP_PUT_VOLATILE:
        return run_if(!is_deferred(&in, in.a) && !is_deferred(&in, in.b));
    case OP_NEW_MULTI_ARRAY:
        for (size_t i = 0; i < dimensions(in.pc); i++) {
            if (is_deferred(&in, in.b + i))
                return TRACKING_STOP;
        }
        return TRACKING_RUN;
    default:
        return is_deferred(&in, in.b) ? track_use_of_b(&in, *op) : TRACKING_RUN;
    }
}

static bool writes_a(Op op)
{
    if (is_operation(op))
        return operation_of(op) < SPMT_JVM_IEQ;
    if (is_access(op))
        return !is_store(access_of(op));
    return op == OP_MOVE || op == OP_CONSTANT || op == OP_GET_VOLATILE ||
           op == OP_GET_STATIC_VOLATILE || op == OP_LENGTH || op == OP_NEW || op == OP_NEW_ARRAY ||
           op == OP_NEW_MULTI_ARRAY || op == OP_INSTANCE_OF;
}

bool track_after(Child *child, Frame *frame, const Instruction *pc, Op op)
{
    spmt_child *const task = child->shim->task;
    if (writes_a(op))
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

/* Whether the load is that of `x += y` on an int or a long, and neither value has another use. */
static bool starts_update(const Operands *in, Op op)
{
    const Code *const code = method_code(in->frame->method);
    const size_t number = (size_t)(in->pc - code->instructions);
    if (number + 2 >= code->length || in->pc->a < code->first_operand)
        return false;
    const Instruction *const load = in->pc, *const add = load + 1, *const store = load + 2;
    const Access access = access_of(op);
    if (AO_short_load_acquire(&store->op) != op + 1 || add->a != load->a || add->b != load->a ||
        store->a != load->a || code->bcis[number + 2] != code->bcis[number + 1] + 1)
        return false;
    return store->constant == load->constant &&
           (access == ACCESS_GET_STATIC || (store->b == load->b && load->b != load->a)) &&
           (access != ACCESS_LOAD || (store->c == load->c && load->c != load->a));
}

static bool find_addend(const Operands *in, spmt_jvm_type type, uint64_t *addend)
{
    const Instruction *const add = in->pc + 1;
    const Op operation = (Op)operation_of((Op)add->op);
    const bool is_long = type == SPMT_JVM_LONG;
    if (!is_operation((Op)add->op) || (!is_long && type != SPMT_JVM_INT) ||
        (operation != (is_long ? OP_LADD : OP_IADD) && operation != (is_long ? OP_LSUB : OP_ISUB)))
        return false;
    const Slot *const slot = add->op == operation ? &in->frame->slots[add->c] : NULL;
    if (slot == in->a || is_deferred(in, slot))
        return false;
    const uint64_t amount = slot ? slot->bits : add->constant;
    *addend = operation == OP_IADD || operation == OP_LADD ? amount : -amount;
    return true;
}

static bool defer_update(const Operands *in, Op op)
{
    uint64_t addend;
    if (!starts_update(in, op) || !find_addend(in, type_of(op), &addend) ||
        !spmt_defer_add(in->shim->task, address_of(in, op), spmt_jvm_width(type_of(op)), addend))
        return false;
    note_store(in, op);
    in->frame->pc += 3;
    return true;
}

bool track_refused_load(Child *child)
{
    const Operands in = operands_of(child);
    const Op op = (Op)in.pc->op;
    if (!is_access(op) || is_store(access_of(op)))
        return false;
    return defer_update(&in, op) ||
           next_if(&in, spmt_jvm_defer_load(in.shim, in.a, address_of(&in, op), type_of(op))) ==
               TRACKING_DEFERRED;
}
