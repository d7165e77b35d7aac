/* The JDK compiles a method handle to a LambdaForm, a static method, and needs only two things of
 * the VM: invokeBasic enters a handle's form, and linkTo* call what their last argument names. */
#include "classes/polymorphic.h"

#include <string.h>

#include "base/symbol.h"
#include "model/class_file.h"
#include "model/member.h"
#include "threads/exception.h"

/* None of these checks a type: the code before them has. A speculative child may have guessed what
 * that code gave, so it must stop here. */
static bool may_use(Thread *thread, const Object *object)
{
    return thread && require_object(thread, object);
}

static Method *invoke_basic(Thread *thread, Method *method, Slot *arguments)
{
    (void)method;
    if (!may_use(thread, arguments[0].l))
        return NULL;
    const Object *const form = FIELD(Object *, arguments[0].l, "form");
    return OBJECT_PEER(FIELD(Object *, form, "vmentry"));
}

static Method *link_to_static(Thread *thread, Method *method, Slot *arguments)
{
    const Object *const member = arguments[method->argument_count - 1].l;
    return may_use(thread, member) ? OBJECT_PEER(member) : NULL;
}

static Method *link_to_special(Thread *thread, Method *method, Slot *arguments)
{
    return may_use(thread, arguments[0].l) ? link_to_static(thread, method, arguments) : NULL;
}

static Method *link_to_virtual(Thread *thread, Method *method, Slot *arguments)
{
    Method *const named = link_to_special(thread, method, arguments);
    Method *const selected = named ? method_select(arguments[0].l->class, named) : NULL;
    if (named && !selected)
        throw_not_implemented_by(thread, arguments[0].l->class, named->class);
    return selected;
}

static Method *link_to_native(Thread *thread, Method *method, Slot *arguments)
{
    (void)method, (void)arguments;
    if (thread)
        throw_new(thread, "java/lang/UnsupportedOperationException",
                  "spmt-java does not support the foreign function interface");
    return NULL;
}

static Method *refuse_call(Thread *thread, Method *method, Slot *arguments)
{
    (void)arguments;
    if (thread)
        throw_new(thread, "java/lang/UnsupportedOperationException",
                  "cannot reflectively invoke %s", class_java_name(method->class));
    return NULL;
}

static Forward *forward_for(const char *name)
{
    static const struct {
        const char *name;
        Forward *forward;
    } intrinsics[] = {
        {"invokeBasic", invoke_basic},        {"linkToStatic", link_to_static},
        {"linkToSpecial", link_to_special},   {"linkToVirtual", link_to_virtual},
        {"linkToInterface", link_to_virtual}, {"linkToNative", link_to_native},
    };
    for (size_t i = 0; i < COUNT_OF(intrinsics); i++)
        if (strcmp(name, intrinsics[i].name) == 0)
            return intrinsics[i].forward;
    return refuse_call;
}

Method *polymorphic_lookup(Class *class, const char *name, const char *descriptor)
{
    const uint16_t marks = ACC_NATIVE | ACC_VARARGS;
    if (class->name != SYMBOL("java/lang/invoke/MethodHandle") &&
        class->name != SYMBOL("java/lang/invoke/VarHandle"))
        return NULL;
    const Method *const declared = method_declared(class, name, NULL);
    if (!declared || (declared->access & marks) != marks)
        return NULL;
    Method *method = symbol_lookup(descriptor, MEANS_INTRINSIC, declared);
    if (method)
        return method;
    method = method_create(class, name, descriptor, declared->access & ~ACC_VARARGS);
    method->forward = forward_for(name);
    method->is_hidden = true;
    return symbol_bind(descriptor, MEANS_INTRINSIC, declared, method);
}

bool polymorphic_needs_invoker(const Method *method)
{
    return method->forward == refuse_call;
}

/* The guards compare the erased types themselves, and every accessor casts its references. */
Method *polymorphic_var_handle_accessor(const Method *caller, const Method *method,
                                        const Slot *arguments)
{
    if (method->forward != link_to_static ||
        caller->class->name != SYMBOL("java/lang/invoke/VarHandleGuards"))
        return NULL;
    const Object *const member = arguments[method->argument_count - 1].l;
    return member ? OBJECT_PEER(member) : NULL;
}
