/* Makes and reads the objects of java.lang.reflect. */
#include "classes/reflect.h"

#include "base/symbol.h"
#include "classes/arrays.h"
#include "classes/calls.h"
#include "classes/loader.h"
#include "classes/resolve.h"
#include "heap/heap.h"
#include "heap/string.h"
#include "model/class_file.h"
#include "model/core.h"
#include "model/member.h"
#include "threads/thread.h"

Object *reflect_type(Thread *thread, const Class *from, const char *type)
{
    return slot_mirror(thread->exception ? NULL : loader_load_type(thread, from->loader, type)).l;
}

Object *reflect_parameter_types(Thread *thread, const Class *from, const char *descriptor)
{
    Object *const array = new_array_of(thread, core.class, descriptor_parameter_count(descriptor));
    if (!array)
        return NULL;
    Object **next = ARRAY_OBJECTS(array);
    FOR_EACH_PARAMETER(type, descriptor)
    *next++ = reflect_type(thread, from, type);
    return thread->exception ? NULL : array;
}

Object *reflect_attribute(Thread *thread, const Class *class, const uint8_t *table,
                          const char *name)
{
    const uint8_t *const body = attribute_find(class, table, name);
    return body ? new_bytes(thread, body, attribute_length(body)) : NULL;
}

Object *reflect_signature(Thread *thread, const Class *class, const uint8_t *table)
{
    return string_new(thread, attribute_text(class, table, "Signature"));
}

static Object *exception_types(Thread *thread, const Method *method)
{
    const uint8_t *const list = attribute_find(method->class, method->attributes, "Exceptions");
    Object *const array = new_array_of(thread, core.class, list_length(list));
    for (size_t i = 0; i < list_length(list) && !thread->exception; i++) {
        const Class *const class = resolve_class(thread, method->class, list_item(list, i));
        ARRAY_OBJECTS(array)[i] = slot_mirror(class).l;
    }
    return array;
}

Object *reflect_method(Thread *thread, Method *method)
{
    const Class *const class = method->class;
    const uint8_t *const table = method->attributes;
    const int modifiers = method->access & METHOD_MODIFIERS, slot = (int)(method - class->methods);
    Object *const parameters = reflect_parameter_types(thread, class, method->descriptor);
    Object *const result = reflect_type(thread, class, descriptor_result(method->descriptor));
    Object *const exceptions = exception_types(thread, method);
    Object *const signature = reflect_signature(thread, class, table);
    Object *const annotations = reflect_attribute(thread, class, table, ANNOTATIONS);
    Object *const parameter_annotations =
        reflect_attribute(thread, class, table, "RuntimeVisibleParameterAnnotations");
    if (*method->name == '<')
        return call_constructor(
            thread, "java/lang/reflect/Constructor",
            "(Ljava/lang/Class;[Ljava/lang/Class;[Ljava/lang/Class;IILjava/lang/String;[B[B)V",
            class->mirror, parameters, exceptions, modifiers, slot, signature, annotations,
            parameter_annotations);
    return call_constructor(
        thread, "java/lang/reflect/Method",
        "(Ljava/lang/Class;Ljava/lang/String;[Ljava/lang/Class;Ljava/lang/Class;"
        "[Ljava/lang/Class;IILjava/lang/String;[B[B[B)V",
        class->mirror, string_intern(thread, method->name), parameters, result, exceptions,
        modifiers, slot, signature, annotations, parameter_annotations,
        reflect_attribute(thread, class, table, "AnnotationDefault"));
}

Object *reflect_field(Thread *thread, Field *field)
{
    const Class *const class = field->class;
    Object *const type = reflect_type(thread, class, field->descriptor);
    return call_constructor(
        thread, "java/lang/reflect/Field",
        "(Ljava/lang/Class;Ljava/lang/String;Ljava/lang/Class;IZILjava/lang/String;[B)V",
        class->mirror, string_intern(thread, field->name), type, field->access & FIELD_MODIFIERS,
        field_is_trusted_final(field), (int)(field - class->fields),
        reflect_signature(thread, class, field->attributes),
        reflect_attribute(thread, class, field->attributes, ANNOTATIONS));
}

Method *reflected_method(const Object *executable)
{
    if (executable->class->name == SYMBOL("java/lang/reflect/Method"))
        return mirror_class(FIELD(Object *, executable, "clazz"))->methods +
               FIELD(int32_t, executable, "slot");
    /* A constructor has the same fields at other offsets. */
    return mirror_class(FIELD(Object *, executable, "clazz"))->methods +
           FIELD(int32_t, executable, "slot");
}

Field *reflected_field(const Object *field)
{
    return mirror_class(FIELD(Object *, field, "clazz"))->fields + FIELD(int32_t, field, "slot");
}
