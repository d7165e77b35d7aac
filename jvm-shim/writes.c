/* What a native method writes, for a VM that `reports_writes`. */
#include "jvm-shim/writes.h"

#include "jvm-shim/fields.h"
#include "jvm-shim/heap.h"

static bool stores_at_offset(spmt_jvm_native rule)
{
    return rule == SPMT_JVM_NATIVE_PUT ||
           (rule >= SPMT_JVM_NATIVE_PUT_VOLATILE && rule <= SPMT_JVM_NATIVE_GET_AND_ADD);
}

/* The object that the method will write to, if it is one of its arguments. */
static const void *target_of(spmt_jvm_native rule, const uint64_t *arguments)
{
    return (const void *)(uintptr_t)(rule == SPMT_JVM_NATIVE_ARRAYCOPY     ? arguments[2]
                                     : rule == SPMT_JVM_NATIVE_COPY_MEMORY ? arguments[3]
                                     : stores_at_offset(rule)              ? arguments[1]
                                                                           : 0);
}

static void note_write_to(const spmt_jvm_model *model, spmt_context *context, const void *target,
                          const spmt_jvm_native_method *native, const uint64_t *arguments)
{
    const void *component;
    if (model->element_type(spmt_jvm_class_of(model, target), &component)) {
        spmt_note_write(context, model->classes->kind_of_array(target));
        return;
    }
    const Field field = stores_at_offset(native->rule)
                            ? field_at_offset(model, &target, (int64_t)arguments[2], native->type)
                            : (Field){0};
    if (field.holder)
        spmt_note_write(context, model->classes->kind_of_field(field.holder, field.index));
    else
        spmt_note_any_write(context);
}

void note_child_writes(spmt_jvm_child *child, const spmt_jvm_native_method *native,
                       const uint64_t *arguments)
{
    const void *const target = target_of(native->rule, arguments);
    if (target && !is_own_object(child, target))
        note_write_to(child->model, child->context, target, native, arguments);
}

bool spmt_jvm_note_native(const spmt_jvm_model *model, spmt_context *context,
                          const spmt_jvm_native_method *native, const uint64_t *arguments)
{
    const spmt_jvm_native rule = native->rule;
    const void *const target = target_of(rule, arguments);
    if (target)
        note_write_to(model, context, target, native, arguments);
    else if (rule == SPMT_JVM_NATIVE_UNSAFE_TO_RUN || rule == SPMT_JVM_NATIVE_STACK_TRACE ||
             rule >= SPMT_JVM_NATIVE_FIND_CLASS || stores_at_offset(rule))
        spmt_note_any_write(context);
    return rule == SPMT_JVM_NATIVE_GET_VOLATILE ||
           (rule >= SPMT_JVM_NATIVE_COMPARE_AND_SET && rule <= SPMT_JVM_NATIVE_FENCE);
}
