/* What is known of values, and the objects that stay values until they escape. */
#include <assert.h>

#include "compiler/builder.h"
#include "threads/machine.h"

Value *slot_at(const Builder *b, uint32_t slot)
{
    return &b->state.slots[b->scope->first + slot];
}

Ir value_as(Builder *b, Value *value, Use use)
{
    if (value->object)
        *value = materialise(b, value->object - 1U);
    return ir_convert(b, value->ir, ir_type(b, use));
}

Ir slot_as(Builder *b, uint32_t slot, Use use)
{
    return value_as(b, slot_at(b, slot), use);
}

void set_slot(Builder *b, uint32_t slot, Ir ir)
{
    *slot_at(b, slot) = (Value){.ir = ir};
}

const Object *constant_object(const Value *value)
{
    uint64_t bits;
    return !value->object && ir_is_constant(value->ir, &bits) ? (const Object *)bits : NULL;
}

const Class *known_class(const Value *value)
{
    return constant_object(value) ? constant_object(value)->class : value->class;
}

void learn_class(Builder *b, uint32_t slot, const Class *class)
{
    Ir ir = slot_at(b, slot)->ir;
    for (Value *value = b->state.slots; ir && value < b->state.slots + b->state.count; value++) {
        if (value->ir == ir) {
            value->is_present = true;
            value->class = class ? class : value->class;
        }
    }
}

void require_object(Builder *b, uint32_t slot)
{
    if (!slot_at(b, slot)->is_present)
        guard(b, ir_is_nonzero(b, slot_as(b, slot, LONG)));
    learn_class(b, slot, NULL);
}

Ir class_of(Builder *b, Value *value)
{
    return known_class(value)
               ? ir_pointer(b, known_class(value))
               : ir_load_at(b, value_as(b, value, LONG), offsetof(Object, class), b->i64, HEADERS);
}

Ir length_of_array(Builder *b, Ir array)
{
    const Object *const known = constant_object(&(Value){.ir = array});
    if (known)
        return ir_int(b, array_length(known));
    Ir length = ir_load_at(b, array, offsetof(Array, length), b->i32, HEADERS);
    ir_say_not_negative(b, length);
    return length;
}

void order_stores(const Builder *b)
{
    ir_assembly(b, "", "", b->none, NULL, 0);
}

/* As allocate_quickly(), and in a twin as child_allocate(). */
static Ir allocate_object(Builder *b, Class *class)
{
    const size_t bytes = class->instance_size;
    Ir cell = NULL;
    Block quick = NULL;
    if (bytes <= ALLOCATOR_LARGEST) {
        Ir allocator =
            b->is_twin
                ? ir_load_at(b, b->bridge, offsetof(Bridge, allocator), b->i64, HEADERS)
                : ir_offset(b, b->bridge, offsetof(Machine, allocator) - offsetof(Machine, bridge));
        const size_t granules = (bytes + ALLOCATOR_GRANULE - 1) / ALLOCATOR_GRANULE;
        Ir list = ir_offset(b, allocator, offsetof(Allocator, free) + granules * sizeof(void *));
        const Alias of_list = {.memory = FREE_LISTS, .number = granules};
        Ir has_room = ir_is_nonzero(b, cell = ir_load(b, list, b->i64, of_list));
        Ir allowance =
            b->is_twin ? ir_offset(b, ir_child(b), offsetof(spmt_jvm_child, allowance)) : NULL;
        Ir left =
            b->is_twin ? ir_offset(b, ir_load_at(b, allowance, 0, b->i64, COUNTS), -bytes) : NULL;
        if (b->is_twin)
            has_room =
                LLVMBuildAnd(b->llvm, has_room, ir_compare(b, LLVMIntSGE, left, ir_long(b, 0)), "");
        Block slow = ir_block(b);
        ir_branch(b, has_room, quick = ir_block(b), slow, true);
        ir_go_to(b, quick);
        ir_store(b, list, ir_load_at(b, cell, 0, b->i64, HEADERS), of_list);
        ir_store(b, cell, ir_pointer(b, class), ALIAS(.memory = HEADERS));
        if (b->is_twin) {
            ir_store(b, allowance, left, ALIAS(.memory = COUNTS));
            ir_store(b, ir_offset(b, cell, offsetof(Object, owner)),
                     ir_load_at(b, ir_child(b), offsetof(spmt_jvm_child, stamp), b->i32, OWNERS),
                     ALIAS(.memory = OWNERS));
        }
        ir_go_to(b, slow);
    }
    Ir object =
        CALL_C(b, b->services->allocate, b->i64, RUNNER_MEMORY, b->bridge, ir_pointer(b, class));
    guard(b, ir_is_nonzero(b, object));
    return quick ? ir_rejoin(b, object, quick, cell) : object;
}

Value *change_virtual(Builder *b, unsigned object)
{
    Virtual *const copy = arena_copy(&b->scratch, b->state.objects[object], sizeof *copy);
    copy->values = arena_copy(&b->scratch, copy->values, copy->count * sizeof(Value));
    b->state.objects[object] = copy;
    return copy->values;
}

static void replace_references(Builder *b, unsigned object, Value real)
{
    for (Value *value = b->state.slots; value < b->state.slots + b->state.count; value++) {
        if (value->object == object + 1)
            *value = real;
    }
    for (unsigned other = 0; other < b->object_count; other++) {
        for (unsigned i = 0; b->state.objects[other] && i < b->state.objects[other]->count; i++) {
            if (b->state.objects[other]->values[i].object == object + 1)
                change_virtual(b, other)[i] = real;
        }
    }
}

void make_real(Builder *b, const Virtual *virtual)
{
    list_add(b, &b->real_sites, virtual->site);
    b->must_restart = true;
}

/* Nothing else can see it yet, so its stores need no barrier. Its own record stays until it has
 * been filled in, so that a ring of objects comes back to the real one.
 *
 * One that has outlived a call would lie after all that the call made. A tree that is laid out so
 * is walked three times as slowly, so that object is not put off. */
static Value allocate_and_fill(Builder *b, unsigned object)
{
    Class *const class = b->state.objects[object]->class;
    if (b->state.objects[object]->calls_before != b->call_count)
        make_real(b, b->state.objects[object]);
    const Value real = {.ir = allocate_object(b, class),
                        .class = class,
                        .is_present = true,
                        .is_own = b->host->has_private_objects};
    replace_references(b, object, real);
    for (unsigned i = 0; i < b->state.objects[object]->count; i++) {
        const Field *const field = b->state.objects[object]->fields[i];
        Value value = b->state.objects[object]->values[i];
        if (value.object)
            value = allocate_and_fill(b, value.object - 1U);
        if (value.ir && !LLVMIsNull(value.ir))
            ir_store(
                b, ir_offset(b, real.ir, field->offset),
                ir_convert(b, value.ir, ir_memory_type(b, spmt_jvm_type_of(*field->descriptor))),
                ALIAS(.memory = FIELDS, .number = field->offset));
    }
    b->state.objects[object] = NULL;
    return real;
}

Value materialise(Builder *b, unsigned object)
{
    assert(b->state.objects[object]);
    const Value real = allocate_and_fill(b, object);
    order_stores(b);
    return real;
}

static bool may_be_virtual(const Builder *b, const Instruction *site)
{
    const List *real = b->real_sites;
    while (real && real->item != site)
        real = real->next;
    return !real && b->object_count < MOST_VIRTUAL_OBJECTS && !site->class->has_finalizer &&
           !site->class->has_peer;
}

/* NULL if there are too many. */
static const Field **list_fields(Builder *b, const Class *class, unsigned *count)
{
    const Field **const fields = TAKE(&b->scratch, const Field *, MOST_VIRTUAL_FIELDS);
    for (; class; class = class->super) {
        for (const Field *f = class->fields; f < class->fields + class->field_count; f++) {
            if (f->access & ACC_STATIC)
                continue;
            if (*count == MOST_VIRTUAL_FIELDS)
                return NULL;
            fields[(*count)++] = f;
        }
    }
    return fields;
}

void build_new(Builder *b, const Instruction *pc)
{
    Virtual virtual = {.class = pc->class,
                       .site = &b->scope->flow->code->instructions[b->number],
                       .calls_before = b->call_count};
    Value value = {.class = pc->class, .is_present = true};
    if (may_be_virtual(b, virtual.site) &&
        (virtual.fields = list_fields(b, pc->class, &virtual.count))) {
        virtual.values = TAKE(&b->scratch, Value, virtual.count);
        b->state.objects[b->object_count++] = arena_copy(&b->scratch, &virtual, sizeof virtual);
        value.object = (uint8_t)b->object_count;
    } else {
        value.ir = allocate_object(b, pc->class);
        value.is_own = b->host->has_private_objects;
        order_stores(b);
    }
    *slot_at(b, pc->a) = value;
}
