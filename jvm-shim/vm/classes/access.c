/* Decides who may use what. */
#include "classes/access.h"

#include "classes/class_file.h"
#include "classes/member.h"
#include "classes/module.h"
#include "classes/resolve.h"
#include "classes/symbol.h"
#include "threads/exception.h"
#include "threads/thread.h"

static bool reads(const Class *from, const Class *class)
{
    const Module *const module = from->package->module;
    return !module || module_set_has(&module->reads, class_module(class)) ||
           (class->package->module && class->package->module->name == SYMBOL("java.base"));
}

static bool is_exported(const Class *class, const Class *to)
{
    const Package *const package = class->package;
    return !package->module || package->module->is_open ||
           module_set_has(&package->exported_to, class_module(to));
}

static const char *describe_module(const Class *class)
{
    if (class->package->module)
        return symbol_print("module %s", class->package->module->name);
    return symbol_print("unnamed module @0x%x", object_identity_hash(class_module(class)));
}

static void throw_across_modules(Thread *thread, const Class *from, const Class *class)
{
    const char *const here = describe_module(from), *const there = describe_module(class);
    const char *const reason =
        reads(from, class) ? symbol_print("%s does not export %s to %s", there,
                                          symbol_replacing(class->package->name, '/', '.'), here)
                           : symbol_print("%s does not read %s", here, there);
    throw_new(thread, "java/lang/IllegalAccessError",
              "class %s (in %s) cannot access class %s (in %s) because %s", class_java_name(from),
              here, class_java_name(class), there, reason);
}

bool access_check_class(Thread *thread, const Class *from, const Class *class)
{
    while (class->component)
        class = class->component;
    if (from->is_trusted || class->primitive || from->package == class->package)
        return true;
    if (!(class->access & ACC_PUBLIC)) {
        if (thread)
            throw_new(thread, "java/lang/IllegalAccessError",
                      "failed to access class %s from class %s (%s)", class_java_name(class),
                      class_java_name(from), classes_whereabouts(class, from));
        return false;
    }
    if (from->package->module == class->package->module || !class_module(from) ||
        !class_module(class) || (reads(from, class) && is_exported(class, from)))
        return true;
    if (thread)
        throw_across_modules(thread, from, class);
    return false;
}

bool class_lists(const Class *class, const char *attribute, const Class *member)
{
    const uint8_t *const list = attribute_find(class, class->attributes, attribute);
    for (size_t i = 0; i < list_length(list); i++)
        if (constant_text(class, list_item(list, i)) == member->name)
            return true;
    return false;
}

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
