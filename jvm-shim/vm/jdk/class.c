/* What java.lang.Class asks about a class itself. Its members are in reflection.c. */
#include "base/permanent.h"
#include "classes/arrays.h"
#include "classes/loader.h"
#include "classes/member_access.h"
#include "classes/reflect.h"
#include "classes/resolve.h"
#include "heap/heap.h"
#include "heap/string.h"
#include "jdk/natives.h"
#include "model/attributes.h"
#include "model/class_file.h"
#include "model/core.h"
#include "model/member.h"
#include "model/text.h"
#include "threads/thread.h"

#define SELF CLASS_ARGUMENT(0)

NATIVE(is_instance)
{
    return slot_int(arguments[1].l && class_is_subtype(arguments[1].l->class, SELF));
}

/* A child never passes null. */
NATIVE(is_assignable_from)
{
    return slot_int(require_object(thread, arguments[1].l) &&
                    class_is_subtype(CLASS_ARGUMENT(1), SELF));
}

NATIVE(is_interface)
{
    return slot_int(class_is_interface(SELF));
}

NATIVE(is_array)
{
    return slot_int(SELF->component != NULL);
}

NATIVE(is_primitive)
{
    return slot_int(SELF->primitive != 0);
}

NATIVE(is_hidden)
{
    return slot_int(SELF->is_hidden);
}

NATIVE(is_record)
{
    return slot_int(class_is_record(SELF));
}

NATIVE(get_superclass)
{
    return slot_mirror(class_is_interface(SELF) ? NULL : SELF->super);
}

NATIVE(get_modifiers)
{
    return slot_int(class_modifiers(SELF));
}

NATIVE(get_access_flags)
{
    return slot_int(SELF->access);
}

NATIVE(init_name)
{
    return slot_object(FIELD(Object *, arguments[0].l, "name") =
                           string_intern(thread, class_java_name(SELF)));
}

NATIVE(get_primitive_class)
{
    const char *const name = string_symbol(arguments[0].l);
    for (size_t i = 0; i < PRIMITIVE_COUNT; i++)
        if (strcmp(primitives[i].name, name) == 0)
            return slot_mirror(primitive_class(primitives[i].letter));
    throw_new(thread, "java/lang/ClassNotFoundException", "%s", name);
    return NO_VALUE;
}

static Slot mirrors_of(Thread *thread, Class *const *classes, size_t count)
{
    Object *const array = thread->exception ? NULL : new_array_of(thread, core.class, count);
    for (size_t i = 0; array && i < count; i++)
        ARRAY_OBJECTS(array)[i] = classes[i]->mirror;
    return slot_object(array);
}

static void collect(Buffer *classes, Class *class)
{
    if (class)
        buffer_append(classes, &class, sizeof class);
}

static Slot mirrors_collected(Thread *thread, Buffer *classes)
{
    const Slot array =
        mirrors_of(thread, (Class **)classes->bytes, classes->length / sizeof(Class *));
    buffer_free(classes);
    return array;
}

NATIVE(get_interfaces)
{
    return mirrors_of(thread, SELF->interfaces, SELF->interface_count);
}

NATIVE(get_signers)
{
    const Object *const signers = SELF->signers;
    Object *const copy = signers ? new_array(thread, signers->class, array_length(signers)) : NULL;
    if (copy)
        memcpy(ARRAY_OBJECTS(copy), ARRAY_OBJECTS(signers), array_length(copy) * sizeof copy);
    return slot_object(copy);
}

NATIVE(set_signers)
{
    if (SELF->bytes)
        SELF->signers = permanent_keep(arguments[1].l);
    return NO_VALUE;
}

NATIVE(get_protection_domain)
{
    const Class *class = SELF;
    while (class->component)
        class = class->component;
    return slot_object(class->protection_domain);
}

NATIVE(get_signature)
{
    return slot_object(string_new(thread, attribute_text(SELF, SELF->attributes, "Signature")));
}

NATIVE(get_annotations)
{
    return slot_object(reflect_attribute(thread, SELF, SELF->attributes, ANNOTATIONS));
}

NATIVE(get_type_annotations)
{
    return slot_object(reflect_attribute(thread, SELF, SELF->attributes, TYPE_ANNOTATIONS));
}

NATIVE(get_enclosing_method)
{
    const uint8_t *const body = attribute_find(SELF, SELF->attributes, "EnclosingMethod");
    const Class *const outer = body ? resolve_class(thread, SELF, read_u2(body)) : NULL;
    Object *const array = outer ? new_array_of(thread, core.object, 3) : NULL;
    const char *name = NULL, *descriptor = NULL;
    if (!array)
        return NO_VALUE;
    if (read_u2(body + 2) != 0)
        constant_name_and_type(SELF, read_u2(body + 2), &name, &descriptor);
    ARRAY_OBJECTS(array)[0] = outer->mirror;
    ARRAY_OBJECTS(array)[1] = string_intern(thread, name);
    ARRAY_OBJECTS(array)[2] = string_intern(thread, descriptor);
    return slot_object(array);
}

NATIVE(get_declaring_class)
{
    const uint8_t *const row = SELF->is_hidden ? NULL : class_inner_row(SELF);
    return slot_mirror(row && read_u2(row + 2) ? resolve_class(thread, SELF, read_u2(row + 2))
                                               : NULL);
}

NATIVE(get_simple_name)
{
    const uint8_t *const row = class_inner_row(SELF);
    return slot_object(row ? string_intern(thread, constant_utf8(SELF, read_u2(row + 4))) : NULL);
}

NATIVE(get_declared_classes)
{
    const uint8_t *const table = attribute_find(SELF, SELF->attributes, "InnerClasses");
    Buffer classes = {0};
    for (size_t i = 0; i < list_length(table) && !thread->exception; i++) {
        const uint16_t outer = list_item(table, 4 * i + 1);
        if (outer && constant_text(SELF, outer) == SELF->name)
            collect(&classes, resolve_class(thread, SELF, list_item(table, 4 * i)));
    }
    return mirrors_collected(thread, &classes);
}

/* An item of a list of classes. NULL, with nothing thrown, if it cannot be loaded. */
static Class *try_listed(Thread *thread, Class *owner, const uint8_t *list, size_t i)
{
    Class *const class =
        loader_load(thread, owner->loader, constant_text(owner, list_item(list, i)));
    if (!class && !exception_is(thread, "java/lang/VirtualMachineError"))
        thread->exception = NULL;
    return class;
}

NATIVE(get_nest_host)
{
    return slot_mirror(class_nest_host(thread, SELF));
}

NATIVE(get_nest_members)
{
    Class *const host = class_nest_host(thread, SELF);
    const uint8_t *const list = host ? attribute_find(host, host->attributes, "NestMembers") : NULL;
    Buffer classes = {0};
    collect(&classes, host);
    for (size_t i = 0; i < list_length(list) && !thread->exception; i++) {
        Class *const member = try_listed(thread, host, list, i);
        if (member && class_nest_host(thread, member) == host)
            collect(&classes, member);
    }
    return mirrors_collected(thread, &classes);
}

NATIVE(are_nestmates)
{
    const Class *const host = class_nest_host(thread, CLASS_ARGUMENT(0));
    return slot_int(host && host == class_nest_host(thread, CLASS_ARGUMENT(1)));
}

NATIVE(get_permitted_subclasses)
{
    const uint8_t *const list = attribute_find(SELF, SELF->attributes, "PermittedSubclasses");
    Buffer classes = {0};
    for (size_t i = 0; i < list_length(list) && !thread->exception; i++)
        collect(&classes, try_listed(thread, SELF, list, i));
    return list ? mirrors_collected(thread, &classes) : NO_VALUE;
}

const NativeRow class_natives[] = {
    {"java/lang/Class", NULL},
    {"registerNatives", native_nothing},
    {"isInstance", is_instance},
    {"isAssignableFrom", is_assignable_from},
    {"isInterface", is_interface},
    {"isArray", is_array},
    {"isPrimitive", is_primitive},
    {"isHidden", is_hidden},
    {"isRecord0", is_record},
    {"getSuperclass", get_superclass},
    {"getModifiers", get_modifiers},
    {"initClassName", init_name},
    {"getPrimitiveClass", get_primitive_class},
    {"getInterfaces0", get_interfaces},
    {"getSigners", get_signers},
    {"setSigners", set_signers},
    {"getProtectionDomain0", get_protection_domain},
    {"getGenericSignature0", get_signature},
    {"getRawAnnotations", get_annotations},
    {"getRawTypeAnnotations", get_type_annotations},
    {"getEnclosingMethod0", get_enclosing_method},
    {"getDeclaringClass0", get_declaring_class},
    {"getSimpleBinaryName0", get_simple_name},
    {"getDeclaredClasses0", get_declared_classes},
    {"getNestHost0", get_nest_host},
    {"getNestMembers0", get_nest_members},
    {"getPermittedSubclasses0", get_permitted_subclasses},

    {"jdk/internal/reflect/Reflection", NULL},
    {"getClassAccessFlags", get_access_flags},
    {"areNestMates", are_nestmates},

    {"java/security/AccessController", NULL},
    {"getProtectionDomain", get_protection_domain},
    {NULL, NULL},
};
