/* Fields, elements, type tests and monitors, with a parent's notes of writes and a twin's barriers.
 */
#include "compiler/builder.h"

/* A field or an element that has been checked. */
typedef struct Target {
    Ir object; /* NULL for a static field. */
    Ir address;
    Ir kind; /* A long. */
    spmt_jvm_type type;
    Alias alias;
    Value holder; /* The object again. */
    Ir ahead;     /* For an element that is to have a range: see spmt_jvm_open_range(). */
} Target;

static Ir widen(const Builder *b, Ir bits, spmt_jvm_type type)
{
    bits = ir_convert(b, bits, ir_memory_type(b, type));
    return spmt_jvm_width(type) < 4
               ? LLVMBuildIntCast2(b->llvm, bits, b->i32, type != SPMT_JVM_CHAR, "")
               : bits;
}

static Ir flag_of(const Builder *b, const Target *target)
{
    Ir flags = ir_offset(b, ir_context(b), offsetof(spmt_context, kinds));
    return LLVMBuildAdd(b->llvm, flags, target->kind, "");
}

static Ir is_private(const Builder *b, const Target *target)
{
    if (!target->object)
        return LLVMConstNull(b->i1);
    return ir_compare(
        b, LLVMIntEQ, ir_load_at(b, target->object, offsetof(Object, owner), b->i32, OWNERS),
        ir_load_at(b, ir_child(b), offsetof(spmt_jvm_child, identity), b->i32, OWNERS));
}

/* Whether the object came in a slot of this set, which the loop's entry then checks. */
static bool counts_on(const Target *target, const volatile AO_t *seen, uint64_t *counted)
{
    const uint64_t slot = target->holder.origin ? UINT64_C(1) << (target->holder.origin - 1) : 0;
    *counted |= slot & AO_load(seen);
    return *counted & slot;
}

static bool is_own(const Builder *b, const Target *target)
{
    return target->holder.is_own || counts_on(target, &b->entry->own_slots, &b->unit->own_slots);
}

static Ir is_quiet(const Builder *b, const Target *target)
{
    return ir_compare(b, LLVMIntEQ, ir_load_at(b, flag_of(b, target), 0, b->i8, KINDS),
                      LLVMConstInt(b->i8, SPMT_KIND_QUIET_AND_READ, false));
}

static uint64_t kind_as_set(const Target *target)
{
    uint64_t kind;
    return ir_is_constant(target->kind, &kind) ? UINT64_C(1) << kind : 0;
}

/* Where children have been reading with no log, the twin leaves if one may not. */
static bool require_quiet(Builder *b, const Target *target)
{
    const uint64_t kind = kind_as_set(target) & b->quiet_kinds;
    if (!kind && !(target->alias.memory == ELEMENTS &&
                   counts_on(target, &b->entry->quiet_slots, &b->unit->quiet_slots)))
        return false;
    if (!(b->state.noted & kind))
        guard(b, is_quiet(b, target));
    b->state.noted |= kind;
    b->unit->quiet_kinds |= kind;
    return true;
}

/* An element's place in a range of the child's buffer. */
typedef struct Place {
    unsigned number;
    Ir line, offset, view;
    Block missed;
} Place;

/* As spmt_range_line(). It goes on where the range covers the element. */
static Place find_in_range(Builder *b, const Target *target, bool is_store)
{
    static unsigned dealt; /* In turn, so that what a child runs together seldom shares one. */
    LLVMBuilderRef llvm = b->llvm;
    Place place = {.number = dealt++ % SPMT_RANGES, .missed = ir_block(b)};
    Ir buffer = ir_load_at(b, ir_child(b), offsetof(spmt_jvm_child, buffer), b->i64, HEADERS);
    Ir range = ir_offset(b, buffer, offsetof(spmt_ranged_buffer, ranges[is_store][place.number]));
#define OF_RANGE(field) ir_load_at(b, range, offsetof(spmt_range, field), b->i64, KINDS)
    Ir distance = LLVMBuildSub(llvm, target->address, OF_RANGE(start), "");
    Block covered = ir_block(b);
    ir_branch(b, ir_compare(b, LLVMIntULT, distance, OF_RANGE(bytes)), covered, place.missed, true);
    ir_go_to(b, covered);
    Ir lines = LLVMBuildUDiv(llvm, target->address, ir_long(b, SPMT_LINE_BYTES), "");
    lines = LLVMBuildMul(llvm, lines, OF_RANGE(stride), "");
    place.line = LLVMBuildAdd(llvm, OF_RANGE(base), lines, "");
    place.offset = LLVMBuildAnd(llvm, target->address, ir_long(b, SPMT_LINE_BYTES - 1), "");
    place.view = ir_index(b, place.line, place.offset, offsetof(spmt_line, data));
    return place;
}

static void open_range(Builder *b, const Target *target, bool is_store, const Place *place)
{
    CALL_C(b, b->host->open_range, b->none, KINDS, ir_child(b), ir_int(b, is_store),
           ir_int(b, (int32_t)place->number), target->address, ir_int(b, (int32_t)target->type),
           target->ahead);
}

static Ir call_load_barrier(Builder *b, const Target *target)
{
    Ir loaded = CALL_C(b, b->host->load_barrier(target->type), b->pair, KINDS, ir_child(b),
                       target->address, target->kind);
    guard(b, ir_is_nonzero(b, LLVMBuildExtractValue(b->llvm, loaded, 1, "")));
    return ir_convert(b, LLVMBuildExtractValue(b->llvm, loaded, 0, ""),
                      ir_memory_type(b, target->type));
}

/* As spmt_range_load(). */
static Ir load_in_range(Builder *b, const Target *target)
{
    const Place place = find_in_range(b, target, false);
    Ir bits = ir_load(b, place.view, ir_memory_type(b, target->type), ALIAS(.memory = KINDS));
    Block covered = ir_here(b);
    ir_go_to(b, place.missed);
    Ir loaded = call_load_barrier(b, target);
    open_range(b, target, false, &place);
    return ir_rejoin(b, loaded, covered, bits);
}

static Ir load(Builder *b, const Target *target)
{
    LLVMTypeRef type = ir_memory_type(b, target->type);
    if (!b->is_twin || is_own(b, target) || require_quiet(b, target))
        return widen(b, ir_load(b, target->address, type, target->alias), target->type);
    Block direct = ir_block(b), logged = ir_block(b);
    ir_branch(b, LLVMBuildOr(b->llvm, is_private(b, target), is_quiet(b, target), ""), direct,
              logged, true);
    ir_go_to(b, direct);
    Ir bits = ir_load(b, target->address, type, target->alias);
    ir_go_to(b, logged);
    Ir loaded = (target->ahead ? load_in_range : call_load_barrier)(b, target);
    return widen(b, ir_rejoin(b, loaded, direct, bits), target->type);
}

static void set_flag(const Builder *b, const Target *target)
{
    ir_store(b, flag_of(b, target), LLVMConstInt(b->i8, SPMT_KIND_WRITTEN, false),
             ALIAS(.memory = KINDS));
}

static void call_store_barrier(Builder *b, const Target *target, Ir value)
{
    guard(b, ir_is_nonzero(b, CALL_C(b, b->host->store_barrier(target->type), b->i8, KINDS,
                                     ir_child(b), target->address, target->kind,
                                     ir_convert(b, value, b->i64))));
}

/* As spmt_range_store(). */
static void store_in_range(Builder *b, const Target *target, Ir value)
{
    LLVMBuilderRef llvm = b->llvm;
    const Alias alias = {.memory = KINDS};
    const Place place = find_in_range(b, target, true);
    Ir mask =
        LLVMBuildShl(llvm, ir_long(b, (1U << spmt_jvm_width(target->type)) - 1), place.offset, "");
    Ir known_at = ir_offset(b, place.line, offsetof(spmt_line, known));
    Ir written_at = ir_offset(b, place.line, offsetof(spmt_line, written));
    Ir known = ir_load(b, known_at, b->i64, alias), written = ir_load(b, written_at, b->i64, alias);
    Ir unsaved = LLVMBuildAnd(llvm, LLVMBuildXor(llvm, known, written, ""), mask, "");
    Block covered = ir_block(b);
    ir_branch(b, LLVMBuildIsNull(llvm, unsaved, ""), covered, place.missed, true);
    ir_go_to(b, covered);
    set_flag(b, target);
    ir_store(b, known_at, LLVMBuildOr(llvm, known, mask, ""), alias);
    ir_store(b, written_at, LLVMBuildOr(llvm, written, mask, ""), alias);
    ir_store(b, place.view, ir_convert(b, value, ir_memory_type(b, target->type)), alias);
    ir_go_to(b, place.missed);
    call_store_barrier(b, target, value);
    open_range(b, target, true, &place);
    ir_rejoin(b, NULL, covered, NULL);
}

/* A flag is cleared only at a poll, for which the code leaves. */
static void note_write(Builder *b, const Target *target)
{
    const uint64_t bit = kind_as_set(target);
    if (b->host->notes_writes && !(b->state.noted & bit))
        set_flag(b, target);
    b->state.noted |= bit;
}

/* Gives the store that is made directly. */
static Ir store(Builder *b, const Target *target, Ir value)
{
    const bool has_barrier = b->is_twin && !is_own(b, target);
    Block direct = has_barrier ? ir_block(b) : NULL, logged = has_barrier ? ir_block(b) : NULL;
    if (has_barrier) {
        ir_branch(b, is_private(b, target), direct, logged, true);
        ir_go_to(b, direct);
        b->state.noted &= kind_as_set(target) ? ~kind_as_set(target) : 0;
    } else if (!b->is_twin) {
        note_write(b, target);
    }
    Ir stored = ir_store(b, target->address, ir_convert(b, value, ir_memory_type(b, target->type)),
                         target->alias);
    if (has_barrier) {
        ir_go_to(b, logged);
        (target->ahead ? store_in_range : call_store_barrier)(b, target, value);
        ir_rejoin(b, NULL, direct, NULL);
    }
    b->state.checkpoint = NULL;
    return stored;
}

static Ir length_of(Builder *b, const Instruction *pc)
{
    require_object(b, pc->b);
    Ir array = slot_as(b, pc->b, LONG), length = length_of_array(b, array);
    note_field(b, pc, length, array, ALIAS(.memory = HEADERS));
    return length;
}

static Target element_at(Builder *b, const Instruction *pc, spmt_jvm_type type)
{
    Ir index = slot_as(b, pc->c, INT), array = slot_as(b, pc->b, LONG), ahead = ir_int(b, 0);
    if (!prove_in_range(b, array, index, &ahead))
        guard(b, ir_compare(b, LLVMIntULT, index, length_of(b, pc)));
    if (!b->is_twin || spmt_jvm_is_reference(type) || !moves_with_loop(b, index))
        ahead = NULL;
    const Object *const known = constant_object(slot_at(b, pc->b));
    Ir kind = known ? ir_long(b, array_kind(known))
                    : ir_load_at(b, array, offsetof(Array, kind), b->i8, HEADERS);
    Ir distance =
        LLVMBuildMul(b->llvm, ir_convert(b, index, b->i64), ir_long(b, spmt_jvm_width(type)), "");
    return (Target){
        array, ir_index(b, array, distance, offsetof(Array, elements)), ir_convert(b, kind, b->i64),
        type,  ALIAS(.memory = ELEMENTS, .number = type + 1U),          *slot_at(b, pc->b),
        ahead};
}

static Target field_at(Builder *b, const Instruction *pc, bool is_static, spmt_jvm_type type,
                       unsigned kind)
{
    if (is_static)
        return (Target){NULL,
                        ir_pointer(b, pc->address),
                        ir_long(b, kind),
                        type,
                        ALIAS(.memory = STATICS, .number = (uintptr_t)pc->address),
                        {0},
                        NULL};
    require_object(b, pc->b);
    Ir object = slot_as(b, pc->b, LONG);
    return (Target){object, ir_offset(b, object, pc->offset), ir_long(b, kind),
                    type,   ALIAS(FIELDS, pc->offset, kind),  *slot_at(b, pc->b),
                    NULL};
}

static bool is_sealed(const Class *class)
{
    return class->component ? is_sealed(class->component)
                            : class->primitive || class->access & ACC_FINAL;
}

/* An interface is searched for, so each test remembers the last class that passed it. */
static Ir is_subtype(Builder *b, Ir class, const Class *target)
{
    uint64_t known;
    if (ir_is_constant(class, &known))
        return LLVMConstInt(b->i1, b->host->is_subtype((const Class *)known, target), false);
    if (is_sealed(target))
        return ir_compare(b, LLVMIntEQ, class, ir_pointer(b, target));
    if (target->depth < CLASS_DISPLAY)
        return ir_compare(
            b, LLVMIntEQ, ir_pointer(b, target),
            ir_load_at(b, class, offsetof(Class, display[target->depth]), b->i64, HEADERS));
    const Class **const last = arena_copy(&b->lasting, &target, sizeof(Class *));
    Block passed = ir_block(b), unknown = ir_block(b);
    ir_branch(b, ir_compare(b, LLVMIntEQ, class, ir_load_afresh(b, ir_pointer(b, last), b->i64)),
              passed, unknown, true);
    ir_go_to(b, unknown);
    Ir passes = CALL_C(b, b->host->test_and_remember, b->i8, NO_MEMORY, class,
                       ir_pointer(b, target), ir_pointer(b, last));
    return ir_rejoin(b, ir_is_nonzero(b, passes), passed, LLVMConstAllOnes(b->i1));
}

static Ir is_instance(Builder *b, uint32_t slot, const Class *target, bool is_null_one)
{
    Value *const value = slot_at(b, slot);
    if (value->is_present || constant_object(value))
        return is_subtype(b, class_of(b, value), target);
    Block present = ir_block(b), absent = ir_block(b);
    ir_branch(b, ir_is_nonzero(b, slot_as(b, slot, LONG)), present, absent, false);
    ir_go_to(b, present);
    Ir passes = is_subtype(b, class_of(b, value), target);
    return ir_rejoin(b, passes, absent, LLVMConstInt(b->i1, is_null_one, false));
}

static void check_store(Builder *b, const Instruction *pc)
{
    const Class *const known = known_class(slot_at(b, pc->b));
    uint64_t bits;
    if (!slot_at(b, pc->a)->object && ir_is_constant(slot_at(b, pc->a)->ir, &bits) && !bits)
        return;
    if (known && known->component) { /* A path that never runs may have any class. */
        if (known->component != b->host->object_class)
            guard(b, is_instance(b, pc->a, known->component, true));
        return;
    }
    Ir component =
        ir_load_at(b, class_of(b, slot_at(b, pc->b)), offsetof(Class, component), b->i64, HEADERS);
    Ir is_checked =
        LLVMBuildAnd(b->llvm, ir_is_nonzero(b, slot_as(b, pc->a, LONG)),
                     ir_compare(b, LLVMIntNE, component, ir_pointer(b, b->host->object_class)), "");
    Block checked = ir_block(b), other = ir_block(b), done = ir_block(b);
    ir_branch(b, is_checked, checked, done, false);
    ir_go_to(b, checked);
    Ir class = class_of(b, slot_at(b, pc->a));
    ir_branch(b, ir_compare(b, LLVMIntEQ, class, component), done, other, false);
    ir_go_to(b, other);
    guard(b, ir_is_nonzero(b, CALL_C(b, b->host->is_subtype, b->i8, NO_MEMORY, class, component)));
    ir_rejoin(b, NULL, done, NULL);
}

static void access_virtual(Builder *b, const Instruction *pc, bool is_store, spmt_jvm_type type)
{
    const unsigned object = slot_at(b, pc->b)->object - 1U;
    const Virtual *const virtual = b->state.objects[object];
    unsigned i = 0;
    while (i < virtual->count && virtual->fields[i]->offset != pc->offset)
        i++;
    if (i == virtual->count)
        trap(b); /* No path that runs comes here. */
    else if (!is_store)
        *slot_at(b, pc->a) = virtual->values[i];
    else if (spmt_jvm_width(type) < 4)
        change_virtual(b, object)[i] = (Value){.ir = widen(b, slot_as(b, pc->a, INT), type)};
    else
        change_virtual(b, object)[i] = *slot_at(b, pc->a);
}

/* NULL unless the load is of a final field that can never change. */
static const void *constant_field(const Builder *b, const Instruction *pc, Access access)
{
    const Flow *const flow = b->scope->flow;
    const Object *const object = access == ACCESS_GET ? constant_object(slot_at(b, pc->b)) : NULL;
    if (!(pc->c & TRAIT_FINAL) || !(object || access == ACCESS_GET_STATIC) ||
        !b->host->is_constant(flow->method, flow->code->bcis[b->number], object))
        return NULL;
    return object ? (const char *)object + pc->offset : pc->address;
}

void build_access(Builder *b, const Instruction *pc)
{
    const Access access = op_access((Op)pc->op);
    const spmt_jvm_type type = op_type((Op)pc->op);
    const bool is_store = access_is_store(access), is_element = access >= ACCESS_LOAD;
    const void *const constant = is_element ? NULL : constant_field(b, pc, access);
    if (constant) {
        set_slot(b, pc->a, widen(b, ir_long(b, spmt_peek(constant, spmt_jvm_width(type))), type));
        return;
    }
    if (access <= ACCESS_PUT && slot_at(b, pc->b)->object) {
        access_virtual(b, pc, is_store, type);
        return;
    }
    Ir value = is_store ? slot_as(b, pc->a, use_of_type(type)) : NULL;
    const Target target = is_element
                              ? element_at(b, pc, type)
                              : field_at(b, pc, access > ACCESS_PUT, type, traits_kind(pc->c));
    if (access == ACCESS_STORE && type == SPMT_JVM_REFERENCE)
        check_store(b, pc);
    if (is_store)
        store(b, &target, value);
    else
        set_slot(b, pc->a, load(b, &target));
    if (!is_store && !is_element && spmt_jvm_width(type) >= 4)
        note_field(b, pc, slot_at(b, pc->a)->ir, target.object, target.alias);
    if (is_store && !is_element && pc->c & TRAIT_FINAL)
        order_stores(b);
}

void build_volatile_access(Builder *b, const Instruction *pc)
{
    const Access access = (Access)(pc->op - OP_GET_VOLATILE);
    const spmt_jvm_type type = (spmt_jvm_type)pc->c;
    Ir value = access_is_store(access) ? slot_as(b, pc->a, use_of_type(type)) : NULL;
    Target target = field_at(b, pc, access > ACCESS_PUT, type, VOLATILE_KIND);
    Ir object = target.object ? target.object : ir_long(b, 0);
    if (b->is_twin && value) {
        guard(b, ir_is_nonzero(b, CALL_C(b, b->services->synchronise, b->i8, RUNNER_MEMORY,
                                         b->bridge, object)));
        store(b, &target, value);
    } else if (b->is_twin) {
        set_slot(b, pc->a, load(b, &target));
    } else if (value) {
        target.alias = ALIAS(.memory = ANY_MEMORY);
        LLVMSetOrdering(store(b, &target, value), LLVMAtomicOrderingSequentiallyConsistent);
    } else {
        Ir bits = ir_load(b, target.address, ir_memory_type(b, type), ALIAS(.memory = ANY_MEMORY));
        LLVMSetOrdering(bits, LLVMAtomicOrderingSequentiallyConsistent);
        note_acquire(b);
        set_slot(b, pc->a, widen(b, bits, type));
    }
}

void note_acquire(Builder *b)
{
    if (!b->host->notes_writes)
        return;
    Ir watermark =
        ir_load_at(b, ir_context(b), offsetof(spmt_context, frames.watermark), b->i64, COUNTS);
    Block alone = ir_block(b), watched = ir_block(b);
    ir_branch(b, LLVMBuildIsNull(b->llvm, watermark, ""), alone, watched, true);
    ir_go_to(b, watched);
    CALL_C(b, b->services->synchronise, b->i8, KINDS, b->bridge, ir_long(b, 0));
    ir_rejoin(b, NULL, alone, NULL);
}

/* What follows a cast that must fail would take a constant for what it is not. */
static void check_cast(Builder *b, const Instruction *pc)
{
    Ir passes = is_instance(b, pc->b, pc->class, true);
    note_cast(b, slot_at(b, pc->b)->ir);
    if (LLVMIsNull(passes))
        trap(b);
    else
        guard(b, passes);
}

static void build_new_array(Builder *b, const Instruction *pc)
{
    Ir length = slot_as(b, pc->b, INT);
    Ir array = CALL_C(b, b->services->allocate_array, b->i64, RUNNER_MEMORY, b->bridge,
                      ir_pointer(b, pc->class), length, ir_int(b, pc->c));
    guard(b, ir_is_nonzero(b, array));
    /* It is there already. Now the optimiser knows it too. */
    ir_store(b, ir_offset(b, array, offsetof(Array, length)), length, ALIAS(.memory = HEADERS));
    *slot_at(b, pc->a) = (Value){.ir = array,
                                 .class = pc->class,
                                 .is_present = true,
                                 .is_own = b->host->has_private_objects};
}

static void build_monitor(Builder *b, const Instruction *pc)
{
    require_object(b, pc->b);
    Ir object = slot_as(b, pc->b, LONG);
    guard(b, ir_is_nonzero(b, CALL_C(b,
                                     pc->op == OP_MONITOR_ENTER ? b->services->enter_monitor
                                                                : b->services->exit_monitor,
                                     b->i8, ANY_MEMORY, b->bridge, object)));
    b->state.checkpoint = NULL;
}

void build_on_object(Builder *b, const Instruction *pc)
{
    switch (pc->op) {
    case OP_LENGTH:
        set_slot(b, pc->a, length_of(b, pc));
        break;
    case OP_NEW_ARRAY:
        build_new_array(b, pc);
        break;
    case OP_CHECK_CAST:
        if (pc->class != b->host->object_class)
            check_cast(b, pc);
        break;
    case OP_INSTANCE_OF:
        set_slot(b, pc->a, ir_convert(b, is_instance(b, pc->b, pc->class, false), b->i32));
        break;
    default:
        build_monitor(b, pc);
    }
}
