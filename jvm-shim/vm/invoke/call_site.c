/* Decides what an invoke instruction calls, and how. */
#include "invoke/call_site.h"

#include <classfile_constants.h>

#include "classes/finalizer.h"
#include "classes/polymorphic.h"
#include "classes/resolve_member.h"
#include "model/class_file.h"
#include "model/member.h"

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
        return FAIL(thread, INCOMPATIBLE, "%s method '%s'",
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
