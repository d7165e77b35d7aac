/* Calls native methods in a child, and runs those that the shim leaves to the VM. */
#include "classes/arrays.h"
#include "model/copy.h"
#include "speculation/child.h"
#include "threads/hash.h"

static Object *array_of(Child *child, const Object *mirror, int32_t length)
{
    if (!mirror || length < 0 || mirror_class(mirror)->primitive == 'V')
        return NULL;
    Class *const class = resolve_array_of(NULL, mirror_class(mirror));
    return class ? child_allocate_array(child, class, length, 0) : NULL;
}

bool run_native(spmt_jvm_child *shim, const spmt_jvm_native_method *native, const uint64_t *values,
                uint64_t *value)
{
    (void)values;
    Child *const child = child_of(shim);
    Method *const method = child->frame->method;
    Slot *const arguments = child->frame->slots, *const result = (Slot *)value;
    switch (native->rule) {
    case SPMT_JVM_NATIVE_PURE_OF_OBJECTS:
    case SPMT_JVM_NATIVE_PURE:
        if (method->native == identity_hash_native && arguments[0].l)
            return (*value = (uint32_t)spmt_jvm_child_hash(shim, &arguments[0].l->owner,
                                                           &child->thread->hash_position)) != 0;
        *result = method->native(NULL, method, arguments);
        return true;
    case SPMT_JVM_NATIVE_NEW_ARRAY:
        return (result->l = array_of(child, arguments[0].l, arguments[1].i)) != NULL;
    case SPMT_JVM_NATIVE_CURRENT_THREAD:
        result->l = child->thread->object;
        return true;
    case SPMT_JVM_NATIVE_STACK_TRACE:
        *result = arguments[0];
        return child_fill_in_stack_trace(child, result->l);
    case SPMT_JVM_NATIVE_CALLER_CLASS:
        return child_find_caller(child, result);
    default:
        return false;
    }
}

/* It is kept in the method's instruction, in operands that are free. */
spmt_jvm_native_method native_of(const Frame *frame)
{
    const Method *const method = frame->method;
    Instruction *const kept = (Instruction *)(uintptr_t)frame->pc;
    if (!AO_short_load_acquire(&kept->b)) {
        const spmt_jvm_native_method native =
            spmt_jvm_describe_native(method, method->class->loader ? NULL : method->class->name,
                                     method->name, method->descriptor, method->access & ACC_STATIC);
        kept->c = (uint16_t)native.type;
        AO_short_store_release(&kept->b, (unsigned short)(native.rule + 1));
    }
    return (spmt_jvm_native_method){method, (spmt_jvm_native)(kept->b - 1), (spmt_jvm_type)kept->c,
                                    method->argument_count};
}

bool child_copy_array(Bridge *bridge, Object *from, int32_t from_at, Object *to, int32_t to_at,
                      int32_t count)
{
    spmt_jvm_child *const shim = bridge->child;
    if (!array_copy_is_plain(from, from_at, to, to_at, count))
        return false;
    if (!spmt_jvm_is_private(shim, &to->owner))
        spmt_note_write(bridge->context, array_kind(to));
    const Class *const class = from->class;
    const bool is_direct = spmt_jvm_is_private(shim, &from->owner) ||
                           spmt_may_read_directly(bridge->context, array_kind(from));
    const spmt_jvm_owner *const owner = is_direct ? &shim->identity : NULL;
    return spmt_jvm_copy(shim, &to->owner, array_element(to, to_at), owner,
                         array_element(from, from_at), (size_t)count,
                         spmt_jvm_type_of(class->component->primitive));
}

spmt_stop child_call_native(Child *child)
{
    Frame *const frame = child->frame;
    const spmt_jvm_native_method native = native_of(frame);
    Slot *const slot = &frame->slots[frame->pc->a], result = {0};
    const spmt_stop stop =
        spmt_jvm_call_native(child->shim, &native, &frame->slots->bits, &result.bits);
    if (stop == SPMT_GO_ON)
        *slot = result;
    else if (!spmt_jvm_defer_native(child->shim, &native, &frame->slots->bits, slot))
        return stop;
    frame->pc++;
    return SPMT_GO_ON;
}
