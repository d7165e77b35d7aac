/* Resolves classes and literals, as in the specification's 5.4.3. */
#include "classes/resolve.h"

#include "base/permanent.h"
#include "base/symbol.h"
#include "classes/access.h"
#include "classes/loader.h"
#include "heap/string.h"
#include "model/class_file.h"
#include "threads/thread.h"

void *throw_wrong_constant(Thread *thread, const Class *from, uint16_t index)
{
    return FAIL(thread, "java/lang/VerifyError",
                "Illegal type at constant pool entry %u in class %s", index, class_java_name(from));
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

bool resolve_literal(Thread *thread, Class *from, uint16_t index, Slot *value)
{
    const Tag tag = constant_tag(from, index);
    if (tag < CONSTANT_INTEGER || tag > CONSTANT_STRING)
        return throw_wrong_constant(thread, from, index);
    if (tag == CONSTANT_STRING)
        return (value->l = string_intern(thread, constant_text(from, index))) != NULL;
    if (tag == CONSTANT_CLASS) {
        const Class *const class = resolve_class(thread, from, index);
        return class && (value->l = class->mirror);
    }
    *value = constant_number(from, index);
    return true;
}
