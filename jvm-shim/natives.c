/* The native methods that a child can run. Where one would throw, the child stops instead, and
 * leaves the call to its parent. */
#include <spmt/jvm_natives.h>

#include <assert.h>
#include <spmt/deferred.h>

#include "jvm-shim/fields.h"
#include "jvm-shim/heap.h"
#include "jvm-shim/lang.h"
#include "jvm-shim/references.h"
#include "jvm-shim/rules.h"
#include "jvm-shim/state.h"
#include "jvm-shim/streams.h"
#include "jvm-shim/writes.h"

/* An array, and what its class says of it. */
typedef struct Array {
    char *object;
    const void *class, *component;
    char letter;
    spmt_jvm_type type;
} Array;

static char *as_object(uint64_t bits)
{
    return (char *)(uintptr_t)bits;
}

static bool find_array(const spmt_jvm_model *model, char *object, Array *array)
{
    if (!object)
        return false;
    *array = (Array){.object = object, .class = spmt_jvm_class_of(model, object)};
    array->letter = model->element_type(array->class, &array->component);
    array->type = spmt_jvm_type_of(array->letter);
    return array->letter != 0;
}

/* The first of `count` elements, or NULL unless the array has them all. */
static char *find_range(const spmt_jvm_model *model, const Array *array, int32_t start,
                        int32_t count)
{
    if (start < 0 || count < 0 || count > spmt_jvm_length_of(model, array->object) - start)
        return NULL;
    return array->object + model->elements_offset + (size_t)start * spmt_jvm_width(array->type);
}

static bool may_hold(const spmt_jvm_model *model, const void *type, const void *object)
{
    return !object || model->is_subtype(spmt_jvm_class_of(model, object), type);
}

/* Copying the elements out also makes sure that the copy sees these same ones. */
static bool elements_fit(spmt_jvm_child *child, const spmt_jvm_owner *owner, const char *elements,
                         int32_t count, const void *component)
{
    for (int32_t i = 0; i < count; i++) {
        void *element;
        if (!spmt_jvm_read(child, &element, owner, elements + i * sizeof element, 1,
                           SPMT_JVM_REFERENCE) ||
            !may_hold(child->model, component, element))
            return false;
    }
    return true;
}

static bool copy_array(spmt_jvm_child *child, const uint64_t *arguments)
{
    const spmt_jvm_model *const model = child->model;
    const int32_t count = (int32_t)arguments[4];
    Array from, to;
    if (!find_array(model, as_object(arguments[0]), &from) ||
        !find_array(model, as_object(arguments[2]), &to) || from.letter != to.letter)
        return false;
    const char *const source = find_range(model, &from, (int32_t)arguments[1], count);
    char *const destination = find_range(model, &to, (int32_t)arguments[3], count);
    const spmt_jvm_owner *const owner = spmt_jvm_owner_of(child, from.object);
    return source && destination &&
           (to.letter != 'L' || from.class == to.class ||
            model->is_subtype(from.component, to.component) ||
            elements_fit(child, owner, source, count, to.component)) &&
           spmt_jvm_copy(child, spmt_jvm_owner_of(child, to.object), destination, owner, source,
                         (size_t)count, to.type);
}

typedef struct Cloning {
    spmt_jvm_child *child;
    char *copy;
    const char *original;
} Cloning;

static bool copy_part(const Cloning *cloning, size_t offset, size_t count, spmt_jvm_type type)
{
    spmt_jvm_child *const child = cloning->child;
    return spmt_jvm_copy(child, spmt_jvm_owner_of(child, cloning->copy), cloning->copy + offset,
                         spmt_jvm_owner_of(child, cloning->original), cloning->original + offset,
                         count, type);
}

static bool copy_field(size_t offset, spmt_jvm_type type, void *cloning)
{
    return copy_part(cloning, offset, 1, type);
}

static char *clone_object(spmt_jvm_child *child, char *original)
{
    const spmt_jvm_model *const model = child->model;
    Array array;
    const bool is_array = find_array(model, original, &array);
    if (!original || !model->allocate || (!is_array && !can_visit_fields(model)))
        return NULL;
    const int32_t length = is_array ? spmt_jvm_length_of(model, original) : 0;
    Cloning cloning = {child, model->allocate(child, array.class, length, original), original};
    if (!cloning.copy ||
        !(is_array ? copy_part(&cloning, model->elements_offset, (size_t)length, array.type)
                   : fields_visit(model, array.class, copy_field, &cloning)))
        return NULL;
    if (!is_array)
        spmt_jvm_note_final_store(child);
    if (!is_own_object(child, cloning.copy))
        spmt_note_any_write(child->context); /* The copy is in the buffer. */
    return cloning.copy;
}

/* The arguments are the sum so far, and either a byte or an array, a start and a count. */
static bool add_to_checksum(spmt_jvm_child *child, const spmt_jvm_native_method *native,
                            const uint64_t *arguments, uint64_t *result)
{
    const spmt_jvm_model *const model = child->model;
    uint8_t bytes[1024] = {(uint8_t)arguments[1]};
    *result = (uint32_t)arguments[0];
    if (native->argument_count == 2) {
        *result = model->checksum(native->rule, (uint32_t)*result, bytes, 1);
        return true;
    }
    Array array;
    const char *next = find_array(model, as_object(arguments[1]), &array)
                           ? find_range(model, &array, (int32_t)arguments[2], (int32_t)arguments[3])
                           : NULL;
    if (!next)
        return false;
    for (size_t left = (uint32_t)arguments[3], count; left; left -= count, next += count) {
        count = left < sizeof bytes ? left : sizeof bytes;
        if (!spmt_jvm_read(child, bytes, spmt_jvm_owner_of(child, array.object), next, count,
                           SPMT_JVM_BYTE))
            return false;
        *result = model->checksum(native->rule, (uint32_t)*result, bytes, count);
    }
    return true;
}

static char *locate_field(spmt_jvm_child *child, const void **object, int64_t offset,
                          spmt_jvm_type type, const void *stored)
{
    const spmt_jvm_model *const model = child->model;
    const Field field = model->classes ? field_at_offset(model, object, offset, type) : (Field){0};
    if (!field.holder)
        return NULL;
    const void *const class =
        stored ? class_of_descriptor(child, field.holder, field.about.descriptor) : NULL;
    return !stored || (class && may_hold(model, class, stored))
               ? as_object((uintptr_t)*object + field.about.offset)
               : NULL;
}

/* A child may have guessed the object or the offset, or skipped the JDK's check of them. So it may
 * use a location only as that is declared, though an array of primitives may be viewed as any. */
static char *locate(spmt_jvm_child *child, const void **object, int64_t offset, spmt_jvm_type type,
                    const void *stored)
{
    const spmt_jvm_model *const model = child->model;
    Array array;
    if (!*object)
        return NULL;
    if (!find_array(model, as_object((uintptr_t)*object), &array))
        return locate_field(child, object, offset, type, stored);
    const size_t width = spmt_jvm_width(type), start = (size_t)offset - model->elements_offset;
    const size_t bytes = (size_t)spmt_jvm_length_of(model, *object) * spmt_jvm_width(array.type);
    const bool is_good = start < bytes && width <= bytes - start && (size_t)offset % width == 0 &&
                         (type == SPMT_JVM_REFERENCE) == (array.letter == 'L') &&
                         may_hold(model, array.component, stored);
    return is_good ? array.object + offset : NULL;
}

/* NULL unless they all lie among the elements of an array of primitives. */
static char *find_bytes(const spmt_jvm_model *model, char *object, uint64_t offset, uint64_t count)
{
    Array array;
    if (!find_array(model, object, &array) || array.letter == 'L')
        return NULL;
    const size_t start = offset - model->elements_offset;
    const size_t bytes = (size_t)spmt_jvm_length_of(model, object) * spmt_jvm_width(array.type);
    return start <= bytes && count <= bytes - start ? object + offset : NULL;
}

/* The arguments are Unsafe itself, an object and an offset for each end, and a count. */
static bool copy_memory(spmt_jvm_child *child, const uint64_t *arguments)
{
    char *const from = as_object(arguments[1]), *const to = as_object(arguments[3]);
    const char *const source = find_bytes(child->model, from, arguments[2], arguments[5]);
    char *const destination = find_bytes(child->model, to, arguments[4], arguments[5]);
    return source && destination &&
           spmt_jvm_copy(child, spmt_jvm_owner_of(child, to), destination,
                         spmt_jvm_owner_of(child, from), source, arguments[5], SPMT_JVM_BYTE);
}

/* The arguments are Unsafe itself, an object, an offset, and up to two values. */
static bool access_unsafely(spmt_jvm_child *child, spmt_jvm_native rule, spmt_jvm_type type,
                            const uint64_t *arguments, uint64_t *result)
{
    const bool is_put = rule == SPMT_JVM_NATIVE_PUT || rule == SPMT_JVM_NATIVE_PUT_VOLATILE;
    const bool is_swap =
        rule == SPMT_JVM_NATIVE_COMPARE_AND_SET || rule == SPMT_JVM_NATIVE_COMPARE_AND_EXCHANGE;
    const uint64_t stored = is_put ? arguments[3] : is_swap ? arguments[4] : 0;
    const void *object = as_object(arguments[1]);
    char *const address = locate(child, &object, (int64_t)arguments[2], type,
                                 type == SPMT_JVM_REFERENCE ? as_object(stored) : NULL);
    if (!address)
        return false;
    const spmt_jvm_owner *const owner = object ? spmt_jvm_owner_of(child, object) : NULL;
    if (rule >= SPMT_JVM_NATIVE_GET_VOLATILE &&
        !spmt_jvm_may_use_volatile(child, owner, rule != SPMT_JVM_NATIVE_GET_VOLATILE))
        return false;
    if (is_put)
        return spmt_jvm_store(child, owner, address, type, stored);

    uint64_t found;
    if (!spmt_jvm_load(child, owner, address, type, &found))
        return false;
    const bool is_expected = is_swap && found == spmt_peek(&arguments[3], spmt_jvm_width(type));
    *result = rule == SPMT_JVM_NATIVE_COMPARE_AND_SET ? is_expected : spmt_jvm_widen(type, found);
    if (rule == SPMT_JVM_NATIVE_GET_AND_ADD)
        return spmt_jvm_store(child, owner, address, type, found + arguments[3]);
    return !is_expected || spmt_jvm_store(child, owner, address, type, stored);
}

/* A counter that has become a reduction is refused by the buffer. */
bool spmt_jvm_defer_native(spmt_jvm_child *child, const spmt_jvm_native_method *native,
                           const uint64_t *arguments, void *to)
{
    if (native->rule != SPMT_JVM_NATIVE_GET_AND_ADD)
        return false;
    const void *object = as_object(arguments[1]);
    char *const address = locate(child, &object, (int64_t)arguments[2], native->type, NULL);
    const size_t width = spmt_jvm_width(native->type);
    if (!address || !spmt_jvm_may_elide(child) ||
        !spmt_defer_load(child->task, to, address, width, false))
        return false;
    if (spmt_defer_add(child->task, address, width, arguments[3]))
        return true;
    spmt_undefer(child->task, to);
    return false;
}

static bool measure_array(const spmt_jvm_model *model, char *object, uint64_t *length)
{
    Array array;
    if (!find_array(model, object, &array))
        return false;
    *length = (uint32_t)spmt_jvm_length_of(model, object);
    return true;
}

static bool has_null(const uint64_t *arguments, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (!arguments[i])
            return true;
    }
    return false;
}

spmt_jvm_native_method spmt_jvm_describe_native(const void *method, const char *class_name,
                                                const char *name, const char *descriptor,
                                                bool is_static)
{
    spmt_jvm_descriptor parsed;
    if (!class_name || !spmt_jvm_parse_descriptor(descriptor, &parsed))
        return (spmt_jvm_native_method){.method = method};
    return (spmt_jvm_native_method){
        method, find_native_rule(class_name, name, descriptor),
        spmt_jvm_type_of(parsed.count > 2 ? parsed.parameters[2] : parsed.result),
        parsed.count + !is_static};
}

static bool give(void *object, uint64_t *result)
{
    *result = (uintptr_t)object;
    return object != NULL;
}

static bool ask_vm(spmt_jvm_child *child, const spmt_jvm_native_method *native,
                   const uint64_t *arguments, uint64_t *result)
{
    return child->model->run_native &&
           (native->rule != SPMT_JVM_NATIVE_PURE_OF_OBJECTS ||
            !has_null(arguments, native->argument_count)) &&
           child->model->run_native(child, native, arguments, result);
}

static bool run_by_classes(spmt_jvm_child *child, const spmt_jvm_native_method *native,
                           const uint64_t *arguments, uint64_t *result)
{
    switch (native->rule) {
    case SPMT_JVM_NATIVE_INTERN:
        return give(lang_intern(child, as_object(arguments[0])), result);
    case SPMT_JVM_NATIVE_FIND_CLASS:
        return give(lang_for_name(child, as_object(arguments[0]), as_object(arguments[2])), result);
    case SPMT_JVM_NATIVE_NEW_INSTANCE:
        return give(lang_allocate_instance(child, as_object(arguments[1])), result);
    case SPMT_JVM_NATIVE_REFERENT ... SPMT_JVM_NATIVE_REFERS_TO:
    case SPMT_JVM_NATIVE_NEW_REFERENCE ... SPMT_JVM_NATIVE_CLEAR_REFERENCE:
    case SPMT_JVM_NATIVE_INSERT_CLEANABLE ... SPMT_JVM_NATIVE_REMOVE_CLEANABLE:
        return child->model->classes->find_referent
                   ? run_on_reference(child, native->rule, arguments, result)
                   : ask_vm(child, native, arguments, result);
    default:
        return ask_vm(child, native, arguments, result);
    }
}

static bool run(spmt_jvm_child *child, const spmt_jvm_native_method *native,
                const uint64_t *arguments, uint64_t *result)
{
    const spmt_jvm_model *const model = child->model;
    switch (native->rule) {
    case SPMT_JVM_NATIVE_UNSAFE_TO_RUN:
        return false;
    case SPMT_JVM_NATIVE_ARRAYCOPY:
        return copy_array(child, arguments);
    case SPMT_JVM_NATIVE_COPY_MEMORY:
        return copy_memory(child, arguments);
    case SPMT_JVM_NATIVE_CLONE:
        return give(clone_object(child, as_object(arguments[0])), result);
    case SPMT_JVM_NATIVE_CRC32:
    case SPMT_JVM_NATIVE_ADLER32:
        return model->checksum && add_to_checksum(child, native, arguments, result);
    case SPMT_JVM_NATIVE_GET ... SPMT_JVM_NATIVE_GET_AND_ADD:
        return access_unsafely(child, native->rule, native->type, arguments, result);
    case SPMT_JVM_NATIVE_OPEN_STREAM ... SPMT_JVM_NATIVE_END_STREAM:
        return run_on_stream(child, native, arguments, result);
    case SPMT_JVM_NATIVE_FENCE:
        return spmt_jvm_may_elide(child);
    case SPMT_JVM_NATIVE_ARRAY_LENGTH:
        return measure_array(model, as_object(arguments[0]), result);
    default:
        return (model->classes ? run_by_classes : ask_vm)(child, native, arguments, result);
    }
}

spmt_stop spmt_jvm_call_native(spmt_jvm_child *child, const spmt_jvm_native_method *native,
                               const uint64_t *arguments, uint64_t *result)
{
    assert(child->model);
    child->lacks_value = false;
    if (child->jvm->config.runtime.host.reports_writes)
        note_child_writes(child, native, arguments);
    if (run(child, native, arguments, result))
        return SPMT_GO_ON;
    return child->lacks_value ? SPMT_STOP_UNKNOWN_VALUE : SPMT_STOP_UNSAFE;
}
