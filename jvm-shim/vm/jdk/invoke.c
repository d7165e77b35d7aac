/* MethodHandleNatives. The JDK checks access itself, once a member is resolved. */
#include "jdk/invoke.h"

#include "base/symbol.h"
#include "classes/arrays.h"
#include "classes/box.h"
#include "classes/polymorphic.h"
#include "classes/reflect.h"
#include "heap/string.h"
#include "jdk/natives.h"
#include "model/class_file.h"
#include "model/core.h"
#include "model/member.h"
#include "model/text.h"
#include "threads/exception.h"

/* A MemberName's flags are these, its modifiers, and its kind of handle. */
enum {
    IS_METHOD = 1 << 16,
    IS_CONSTRUCTOR = 1 << 17,
    IS_FIELD = 1 << 18,
    CALLER_SENSITIVE = 1 << 20,
    TRUSTED_FINAL = 1 << 21,
    KIND_SHIFT = 24,
};

#define CLASS_OF(member) FIELD(Object *, member, "clazz")
#define NAME_OF(member) FIELD(Object *, member, "name")
#define TYPE_OF(member) FIELD(Object *, member, "type")
#define FLAGS_OF(member) FIELD(int32_t, member, "flags")

static HandleKind kind_of(const Object *member)
{
    return FLAGS_OF(member) >> KIND_SHIFT & 0xF;
}

/* `named` is the class through which it was found. */
static void set_method(Object *member, const Class *named, Method *method, bool dispatches)
{
    const Class *class = method->class;
    HandleKind kind = method->access & ACC_STATIC ? REF_INVOKE_STATIC : REF_INVOKE_SPECIAL;
    if (dispatches && method_is_virtual(method)) {
        if (class_is_interface(class) && !class_is_interface(named))
            class = named;
        kind = class_is_interface(class) ? REF_INVOKE_INTERFACE : REF_INVOKE_VIRTUAL;
    }
    OBJECT_PEER(member) = method;
    CLASS_OF(member) = class->mirror;
    FLAGS_OF(member) = (method->access & METHOD_MODIFIERS) | kind << KIND_SHIFT |
                       (method->name == SYMBOL("<init>") ? IS_CONSTRUCTOR : IS_METHOD) |
                       (method->is_caller_sensitive ? CALLER_SENSITIVE : 0);
}

void member_name_set_method(Object *member, Method *method)
{
    set_method(member, method->class, method, true);
}

static void set_field(Object *member, Field *field, bool is_setter)
{
    const HandleKind kind =
        (is_setter ? REF_PUT_FIELD : REF_GET_FIELD) + !!(field->access & ACC_STATIC);
    OBJECT_PEER(member) = field;
    CLASS_OF(member) = field->class->mirror;
    FLAGS_OF(member) = (field->access & FIELD_MODIFIERS) | kind << KIND_SHIFT | IS_FIELD |
                       (field_is_trusted_final(field) ? TRUSTED_FINAL : 0);
}

NATIVE(init)
{
    Object *const member = arguments[0].l, *const reflected = arguments[1].l;
    if (reflected->class->name == SYMBOL("java/lang/reflect/Field")) {
        set_field(member, reflected_field(reflected), false);
        return NO_VALUE;
    }
    Method *const target = reflected_method(reflected);
    if (!polymorphic_lookup(target->class, target->name, target->descriptor))
        member_name_set_method(member, target);
    return NO_VALUE;
}

NATIVE(expand)
{
    Object *const member = arguments[0].l;
    const Field *const field = OBJECT_PEER(member);
    const Method *const target = OBJECT_PEER(member);
    const bool is_field = FLAGS_OF(member) & IS_FIELD;
    if (!OBJECT_PEER(member))
        return NO_VALUE;
    if (!NAME_OF(member))
        NAME_OF(member) = string_intern(thread, is_field ? field->name : target->name);
    if (!TYPE_OF(member))
        TYPE_OF(member) = string_intern(thread, is_field ? field->descriptor : target->descriptor);
    return NO_VALUE;
}

/* Of a String, a Class or a MethodType. */
static const char *descriptor_of(const Object *type)
{
    if (type->class == core.string)
        return string_symbol(type);
    if (type->class == core.class)
        return class_descriptor(mirror_class(type));
    const Object *const parameters = FIELD(Object *, type, "ptypes");
    Buffer text = {0};
    buffer_append_byte(&text, '(');
    for (int32_t i = 0; i < array_length(parameters); i++)
        buffer_print(&text, "%s", descriptor_of(ARRAY_OBJECTS(parameters)[i]));
    buffer_print(&text, ")%s", descriptor_of(FIELD(Object *, type, "rtype")));
    const char *const descriptor = symbol(text.bytes);
    buffer_free(&text);
    return descriptor;
}

static const char *resolve_field_name(Object *member, const Class *class, const char *name,
                                      const char *descriptor)
{
    Field *const field = field_lookup(class, name, descriptor);
    if (field)
        set_field(member, field, kind_of(member) >= REF_PUT_FIELD);
    return field ? NULL : "java/lang/NoSuchFieldError";
}

static const char *resolve_method_name(Object *member, Class *class, const char *name,
                                       const char *descriptor)
{
    const HandleKind kind = kind_of(member);
    Method *method = polymorphic_lookup(class, name, descriptor);
    if (!method)
        method = method_lookup(class, name, descriptor);
    if (!method || polymorphic_needs_invoker(method) || name == SYMBOL("<clinit>"))
        return "java/lang/NoSuchMethodError";
    if ((kind == REF_INVOKE_STATIC) != !!(method->access & ACC_STATIC) ||
        kind == (class_is_interface(class) ? REF_INVOKE_VIRTUAL : REF_INVOKE_INTERFACE))
        return "java/lang/IncompatibleClassChangeError";
    set_method(member, class, method, kind != REF_INVOKE_SPECIAL);
    return NULL;
}

NATIVE(resolve)
{
    Object *const member = arguments[0].l;
    const bool is_field = FLAGS_OF(member) & IS_FIELD, may_fail = arguments[3].i;
    if (OBJECT_PEER(member))
        return arguments[0];
    if (!CLASS_OF(member) || !NAME_OF(member) || !TYPE_OF(member)) {
        throw_new(thread, "java/lang/IllegalArgumentException", "nothing to resolve");
        return NO_VALUE;
    }
    Class *const class = mirror_class(CLASS_OF(member));
    const char *const name = string_symbol(NAME_OF(member));
    const char *const descriptor = descriptor_of(TYPE_OF(member));
    const char *const error = is_field ? resolve_field_name(member, class, name, descriptor)
                                       : resolve_method_name(member, class, name, descriptor);
    if (error && !may_fail && is_field)
        throw_new(thread, error, "%s", name);
    else if (error && !may_fail)
        throw_new(thread, error, "'%s'",
                  descriptor_describe(class_java_name(class), name, descriptor));
    return error ? NO_VALUE : arguments[0];
}

NATIVE(field_offset)
{
    return slot_long(field_offset_from_base(OBJECT_PEER(arguments[0].l)));
}

NATIVE(static_field_base)
{
    return slot_mirror(((const Field *)OBJECT_PEER(arguments[0].l))->class);
}

/* For the JDK's assertions: an index, which is negative unless it dispatches, and the owner. */
NATIVE(get_vm_info)
{
    Object *const member = arguments[0].l, *const pair = new_array_of(thread, core.object, 2);
    const bool is_field = FLAGS_OF(member) & IS_FIELD;
    const bool has_index = is_field || kind_of(member) == REF_INVOKE_VIRTUAL ||
                           kind_of(member) == REF_INVOKE_INTERFACE;
    if (pair) {
        ARRAY_OBJECTS(pair)[0] = box(thread, 'J', slot_long(has_index ? 0 : -1));
        ARRAY_OBJECTS(pair)[1] = is_field ? CLASS_OF(member) : member;
    }
    return slot_object(pair);
}

NATIVE(set_call_site_target)
{
    AO_store_full((AO_t *)&FIELD(Object *, arguments[0].l, "target"), (AO_t)arguments[1].l);
    return NO_VALUE;
}

const NativeRow invoke_natives[] = {
    {"java/lang/invoke/MethodHandleNatives", NULL},
    {"registerNatives", native_nothing},
    {"init", init},
    {"expand", expand},
    {"resolve", resolve},
    {"objectFieldOffset", field_offset},
    {"staticFieldOffset", field_offset},
    {"staticFieldBase", static_field_base},
    {"getMemberVMInfo", get_vm_info},
    {"getNamedCon", native_nothing},
    {"setCallSiteTargetNormal", set_call_site_target},
    {"setCallSiteTargetVolatile", set_call_site_target},
    {"clearCallSiteContext", native_nothing},
    {NULL, NULL},
};
