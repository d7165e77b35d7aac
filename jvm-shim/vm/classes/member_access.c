/* Decides who may use a field or a method. */
#include "classes/member_access.h"

#include "base/symbol.h"
#include "classes/access.h"
#include "classes/resolve.h"
#include "model/class_file.h"
#include "model/member.h"
#include "model/module.h"
#include "threads/thread.h"

/* A class whose claim to a nest does not hold is its own host. */
Class *class_nest_host(Thread *thread, Class *class)
{
    Class *host = (Class *)AO_load_acquire(&class->nest_host);
    if (host)
        return host;
    const uint8_t *const claim = attribute_find(class, class->attributes, "NestHost");
    host = claim ? resolve_class(thread, class, read_u2(claim)) : class;
    if (!host) {
        if (!thread || exception_is(thread, "java/lang/VirtualMachineError"))
            return NULL;
        thread->exception = NULL;
    }
    if (!host || host->package != class->package || !class_lists(host, "NestMembers", class))
        host = class;
    AO_compare_and_swap_release(&class->nest_host, 0, (AO_t)host);
    return (Class *)AO_load_acquire(&class->nest_host);
}

static bool may_use(Thread *thread, Class *from, const Class *named, Class *owner, uint16_t access)
{
    if (access & ACC_PUBLIC || from == owner || from->is_trusted)
        return true;
    if (access & ACC_PRIVATE) {
        const Class *const host = class_nest_host(thread, from);
        return host && host == class_nest_host(thread, owner);
    }
    if (from->package == owner->package)
        return true;
    return access & ACC_PROTECTED && class_is_subtype(from, owner) &&
           (access & ACC_STATIC || class_is_subtype(named, from) || class_is_subtype(from, named));
}

static void throw_illegal_access(Thread *thread, const Class *from, const Class *owner,
                                 uint16_t access, const char *member)
{
    if (thread->exception)
        return;
    throw_new(thread, "java/lang/IllegalAccessError", "class %s tried to access %s%s%s (%s)",
              class_java_name(from), access & ACC_ABSTRACT ? "abstract " : "",
              access & ACC_PRIVATE     ? "private "
              : access & ACC_PROTECTED ? "protected "
                                       : "",
              member, classes_whereabouts(from, owner));
}

bool access_check_field(Thread *thread, Class *from, const Class *named, const Field *field)
{
    if (may_use(thread, from, named, field->class, field->access))
        return true;
    if (thread)
        throw_illegal_access(
            thread, from, field->class, field->access,
            symbol_print("field %s.%s", class_java_name(field->class), field->name));
    return false;
}

bool access_check_method(Thread *thread, Class *from, const Class *named, const Method *method)
{
    if ((named->component && method->name == SYMBOL("clone")) ||
        may_use(thread, from, named, method->class, method->access))
        return true;
    if (thread)
        throw_illegal_access(thread, from, method->class, method->access,
                             symbol_print("method '%s'", method_describe(method)));
    return false;
}
