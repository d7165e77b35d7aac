/* Calls Java from C, by the name of a class. */
#include "classes/calls.h"

#include "base/symbol.h"
#include "classes/initialise.h"
#include "classes/loader.h"
#include "heap/heap.h"
#include "model/core.h"
#include "model/member.h"
#include "threads/exception.h"
#include "threads/thread.h"

Class *boot_class(Thread *thread, const char *name)
{
    Class *const class = loader_load(thread, NULL, symbol(name));
    return class && class_initialise(thread, class) ? class : NULL;
}

static Class *class_unless_failed(Thread *thread, const char *class_name)
{
    return thread->exception ? NULL : boot_class(thread, class_name);
}

Slot call_static(Thread *thread, const char *class_name, const char *name, const char *descriptor,
                 ...)
{
    const Class *const class = class_unless_failed(thread, class_name);
    return class ? CALL(class, NULL, name) : NO_VALUE;
}

Slot call_exactly(Thread *thread, const char *class_name, Object *receiver, const char *name,
                  const char *descriptor, ...)
{
    const Class *const class = class_unless_failed(thread, class_name);
    return class ? CALL(class, receiver, name) : NO_VALUE;
}

Object *call_constructor(Thread *thread, const char *class_name, const char *descriptor, ...)
{
    Class *const class = class_unless_failed(thread, class_name);
    Object *const object = class ? new_object(thread, class) : NULL;
    if (object)
        CALL(class, object, "<init>");
    return thread->exception ? NULL : object;
}

Slot call_dispatching(Thread *thread, Method *method, const Slot *arguments)
{
    Method *target = NULL;
    if (method->access & ACC_STATIC)
        target = class_initialise(thread, method->class) ? method : NULL;
    else if (!arguments[0].l)
        throw_null_pointer(thread);
    else if (!(target = method_select(arguments[0].l->class, method)))
        throw_not_implemented_by(thread, arguments[0].l->class, method->class);
    const Slot result = target ? call_method(thread, target, arguments) : NO_VALUE;
    return thread->exception ? NO_VALUE : result;
}

Object *call_new(Thread *thread, Class *class)
{
    if (class->access & ACC_ABSTRACT || class == core.class) {
        throw_new(thread, "java/lang/InstantiationException", "%s", class_java_name(class));
        return NULL;
    }
    return class_initialise(thread, class) ? new_object(thread, class) : NULL;
}
