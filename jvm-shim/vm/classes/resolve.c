/* Resolves constant pool entries, as in the specification's 5.4.3. */
#include "classes/resolve.h"

#include <classfile_constants.h>

#include "classes/access.h"
#include "classes/class_file.h"
#include "classes/descriptor.h"
#include "classes/loader.h"
#include "classes/member.h"
#include "classes/symbol.h"
#include "heap/permanent.h"
#include "heap/reference.h"
#include "heap/string.h"
#include "invoke/bootstrap.h"
#include "invoke/polymorphic.h"
#include "threads/exception.h"
#include "threads/thread.h"

/* Throws unless the resolution is quiet. Its arguments are evaluated only then. */
#define FAIL(thread, ...) ((thread) ? throw_new(thread, __VA_ARGS__) : (void)0, NULL)

static const char incompatible[] = "java/lang/IncompatibleClassChangeError";

static void *throw_wrong_constant(Thread *thread, const Class *from, uint16_t index)
{
    return FAIL(thread, "java/lang/VerifyError",
                "Illegal type at constant pool entry %u in class %s", index, class_java_name(from));
}

bool constant_member_name(const Class *class, uint16_t index, MemberName *member)
{
    const Tag tag = constant_tag(class, index);
    const bool is_dynamic = tag == CONSTANT_INVOKE_DYNAMIC;
    if (!is_dynamic && (tag < CONSTANT_FIELD || tag > CONSTANT_INTERFACE_METHOD))
        return false;
    const uint8_t *const bytes = constant_bytes(class, index);
    member->class_name = is_dynamic ? NULL : constant_text(class, read_u2(bytes));
    constant_name_and_type(class, read_u2(bytes + 2), &member->name, &member->descriptor);
    return true;
}

char constant_type(const Class *class, uint16_t index)
{
    const Tag tag = constant_tag(class, index);
    if (tag == CONSTANT_DYNAMIC) {
        const char *name, *type;
        constant_name_and_type(class, read_u2(constant_bytes(class, index) + 2), &name, &type);
        return *type == '[' ? 'L' : *type;
    }
    if (tag >= CONSTANT_INTEGER && tag <= CONSTANT_STRING)
        return "IFJDLL"[tag - CONSTANT_INTEGER];
    return tag == CONSTANT_METHOD_HANDLE || tag == CONSTANT_METHOD_TYPE ? 'L' : 0;
}

bool resolve_constant(Thread *thread, Class *from, uint16_t index, Slot *value)
{
    const Tag tag = constant_tag(from, index);
    if (!constant_type(from, index))
        return throw_wrong_constant(thread, from, index);
    if (tag == CONSTANT_STRING)
        return (value->l = string_intern(thread, constant_text(from, index))) != NULL;
    if (tag == CONSTANT_CLASS) {
        const Class *const class = resolve_class(thread, from, index);
        return class && (value->l = class->mirror);
    }
    if (tag > CONSTANT_DOUBLE)
        return bootstrap_constant(thread, from, index, value);
    *value = constant_number(from, index);
    return true;
}

/* A LinkageError is final: each later attempt gets one like it. */
static Class *load_for(Thread *thread, const Class *from, const char *name)
{
    Object *const earlier = symbol_lookup(name, MEANS_FAILURE, from);
    if (earlier && thread)
        exception_repeat(thread, earlier);
    Class *const class = earlier ? NULL : loader_load(thread, from->loader, name);
    if (class && access_check_class(thread, from, class))
        return class;
    if (!earlier && thread && exception_is(thread, "java/lang/LinkageError"))
        symbol_bind(name, MEANS_FAILURE, from, permanent_keep(thread->exception));
    return NULL;
}

Class *resolve_class(Thread *thread, Class *from, uint16_t index)
{
    if (constant_tag(from, index) != CONSTANT_CLASS)
        return throw_wrong_constant(thread, from, index);
    Class *class = constant_value(from, index);
    if (class)
        return class;
    class = load_for(thread, from, constant_text(from, index));
    return class ? constant_settle(from, index, class) : NULL;
}

Class *resolve_class_of_member(Thread *thread, Class *from, uint16_t index)
{
    return resolve_class(thread, from, read_u2(constant_bytes(from, index)));
}

Field *resolve_field_reference(Thread *thread, Class *from, uint16_t index)
{
    MemberName name;
    if (constant_tag(from, index) != CONSTANT_FIELD)
        return throw_wrong_constant(thread, from, index);
    Field *field = constant_value(from, index);
    if (field)
        return field;
    const Class *const named = resolve_class_of_member(thread, from, index);
    if (!named || !constant_member_name(from, index, &name))
        return NULL;
    field = field_lookup(named, name.name, name.descriptor);
    if (!field)
        return FAIL(thread, "java/lang/NoSuchFieldError", "%s", name.name);
    return access_check_field(thread, from, named, field) ? constant_settle(from, index, field)
                                                          : NULL;
}

static bool may_assign_final(const Method *from, const Field *field)
{
    const char *const initialiser =
        field->access & ACC_STATIC ? SYMBOL("<clinit>") : SYMBOL("<init>");
    return from->class == field->class &&
           (from->name == initialiser || from->class->version < 53 || from->class->is_trusted);
}

Field *resolve_field(Thread *thread, Method *from, uint8_t opcode, uint16_t index)
{
    Field *const field = resolve_field_reference(thread, from->class, index);
    if (!field)
        return NULL;
    const bool wants_static = opcode == JVM_OPC_getstatic || opcode == JVM_OPC_putstatic;
    const char *const kind = wants_static ? "static" : "non-static";
    if (wants_static != !!(field->access & ACC_STATIC))
        return FAIL(thread, incompatible, "Expected %s field %s.%s", kind,
                    class_java_name(field->class), field->name);
    if (field->access & ACC_FINAL && (opcode == JVM_OPC_putstatic || opcode == JVM_OPC_putfield) &&
        !may_assign_final(from, field))
        return FAIL(thread, "java/lang/IllegalAccessError",
                    "Update to %s final field %s.%s attempted from outside its initializer, in %s",
                    kind, class_java_name(field->class), field->name, method_describe(from));
    return field;
}

Method *resolve_method_reference(Thread *thread, Class *from, uint16_t index)
{
    MemberName name;
    const Tag tag = constant_tag(from, index);
    if (tag != CONSTANT_METHOD && tag != CONSTANT_INTERFACE_METHOD)
        return throw_wrong_constant(thread, from, index);
    Method *method = constant_value(from, index);
    if (method)
        return method;
    Class *const named = resolve_class_of_member(thread, from, index);
    if (!named || !constant_member_name(from, index, &name))
        return NULL;
    if (class_is_interface(named) != (tag == CONSTANT_INTERFACE_METHOD))
        return FAIL(thread, incompatible, "Found %s %s, but %s was expected",
                    class_is_interface(named) ? "interface" : "class", class_java_name(named),
                    class_is_interface(named) ? "class" : "interface");
    method = polymorphic_lookup(named, name.name, name.descriptor);
    if (!method)
        method = method_lookup(named, name.name, name.descriptor);
    if (!method)
        return FAIL(thread, "java/lang/NoSuchMethodError", "'%s'",
                    descriptor_describe(class_java_name(named), name.name, name.descriptor));
    return access_check_method(thread, from, named, method) ? constant_settle(from, index, method)
                                                            : NULL;
}

/* What invokespecial runs. A superclass's method is sought again from the nearest superclass. */
static Method *select_special(const Class *from, const Class *named, Method *method)
{
    if (*method->name == '<')
        return from->has_finalizer && named == from->super && !named->has_finalizer
                   ? reference_finalizing_constructor(method)
                   : method;
    if (named == from || class_is_interface(named) || method->access & ACC_PRIVATE ||
        !class_is_subtype(from, named) || from->is_trusted)
        return method;
    Method *const nearest = method_lookup(from->super, method->name, method->descriptor);
    return nearest && !(nearest->access & ACC_STATIC) ? nearest : method;
}

bool resolve_call(Thread *thread, Method *from, uint32_t bci, Linkage *linkage)
{
    Class *const class = from->class;
    const uint8_t opcode = from->bytecode[bci];
    const uint16_t index = read_u2(from->bytecode + bci + 1);
    if (opcode == JVM_OPC_invokedynamic)
        return constant_tag(class, index) == CONSTANT_INVOKE_DYNAMIC
                   ? bootstrap_call_site(thread, class, from->bytecode + bci, linkage)
                   : throw_wrong_constant(thread, class, index) != NULL;

    Method *const method = resolve_method_reference(thread, class, index);
    if (!method)
        return false;
    if ((opcode == JVM_OPC_invokestatic) != !!(method->access & ACC_STATIC))
        return FAIL(thread, incompatible, "%s method '%s'",
                    opcode == JVM_OPC_invokestatic ? "Expected static" : "Expecting non-static",
                    method_describe(method));
    if (polymorphic_needs_invoker(method))
        return bootstrap_invoker(thread, class, from->bytecode + bci, method, linkage);

    *linkage = (Linkage){.dispatch = DISPATCH_DIRECT, .method = method};
    if (opcode == JVM_OPC_invokestatic) {
        linkage->dispatch = DISPATCH_STATIC;
    } else if (opcode == JVM_OPC_invokespecial) {
        const Class *const named = resolve_class_of_member(thread, class, index);
        if (!named)
            return false;
        linkage->method = select_special(class, named, method);
    } else if (method_is_virtual(method)) {
        linkage->dispatch =
            class_is_interface(method->class) ? DISPATCH_INTERFACE : DISPATCH_VIRTUAL;
    }
    return true;
}
