/* Describes the VM's objects to the shim. */
#include <spmt/jvm_model.h>
#include <zlib.h>

#include "base/symbol.h"
#include "classes/function.h"
#include "model/core.h"
#include "model/member.h"
#include "speculation/child.h"
#include "speculation/names.h"

static bool is_subtype(const void *type, const void *target)
{
    return class_is_subtype(type, target);
}

static char element_type(const void *type, const void **component)
{
    const Class *const elements = *component = ((const Class *)type)->component;
    return !elements ? '\0' : elements->primitive ? elements->primitive : 'L';
}

/* The shim is shown no interface call. */
static const void *select_method(const void *type, const void *method)
{
    return ((const Class *)type)->vtable[((const Method *)method)->table_index];
}

static void *allocate_for(spmt_jvm_child *shim, const void *type, int32_t length,
                          const void *original)
{
    Class *const class = (Class *)(uintptr_t)type;
    if (class->component)
        return child_allocate_array(child_of(shim), class, length,
                                    original ? array_kind(original) : 0);
    const bool is_possible = original ? class_is_cloneable(class) && !class->has_finalizer
                                      : !(class->access & (ACC_ABSTRACT | ACC_INTERFACE));
    return is_possible && !class->has_peer
               ? child_allocate(child_of(shim), class, class->instance_size)
               : NULL;
}

static uint32_t checksum(spmt_jvm_native rule, uint32_t sum, const void *bytes, size_t count)
{
    return (uint32_t)(rule == SPMT_JVM_NATIVE_CRC32 ? crc32 : adler32)(sum, bytes, (uInt)count);
}

static bool call_jni(const void *method, void *environment, const uint64_t *arguments,
                     uint64_t *result)
{
    Function *const function = function_of(method);
    if (function)
        *result = function_call(function, (Method *)(uintptr_t)method, environment,
                                (Slot *)(uintptr_t)arguments)
                      .bits;
    return function != NULL;
}

static void *find_jni(const void *method, const char *name, const char *descriptor)
{
    const Method *const other =
        method_declared(((const Method *)method)->class, symbol(name), symbol(descriptor));
    return other && function_of(other) ? function_of(other)->address : NULL;
}

const spmt_jvm_model object_model = {
    .class_offset = offsetof(Object, class),
    .length_offset = offsetof(Array, length),
    .elements_offset = offsetof(Array, elements),
    .has_owner_word = true,
    .owner_offset = offsetof(Object, owner),
    .is_subtype = is_subtype,
    .element_type = element_type,
    .select = select_method,
    .allocate = allocate_for,
    .classes = &class_model,
    .checksum = checksum,
    .run_native = run_native,
    .call_jni = call_jni,
    .find_jni = find_jni,
    .describe_frame = describe_frame,
};
