/* Calls Java from C. */
#include "threads/call.h"

#include "classes/descriptor.h"
#include "classes/loader.h"
#include "classes/member.h"
#include "classes/symbol.h"
#include "exit.h"
#include "heap/heap.h"
#include "interpreter/interpreter.h"
#include "threads/exception.h"
#include "threads/thread.h"

void call_gather_arguments(const char *descriptor, Slot *slots, va_list arguments)
{
    FOR_EACH_PARAMETER(type, descriptor)
    {
        if (type_is_reference(*type))
            *slots++ = slot_object(va_arg(arguments, Object *));
        else if (*type == 'J')
            *slots++ = slot_long(va_arg(arguments, int64_t));
        else if (*type == 'D')
            *slots++ = slot_double(va_arg(arguments, double));
        else if (*type == 'F')
            *slots++ = (Slot){.f = (float)va_arg(arguments, double)};
        else
            *slots++ = slot_int(va_arg(arguments, int));
    }
}

static Slot call(Thread *thread, const Class *class, Object *receiver, const char *name,
                 const char *descriptor, va_list arguments)
{
    enum { MOST = 16 };
    Method *const method = method_lookup(class, symbol(name), symbol(descriptor));
    if (!method || method->argument_count > MOST)
        vm_fail("this JDK's %s has no method %s%s", class->name, name, descriptor);
    Slot slots[MOST] = {slot_object(receiver)};
    call_gather_arguments(descriptor, receiver ? slots + 1 : slots, arguments);
    const Slot result = interpreter_call(thread, method, slots);
    return thread->exception ? NO_VALUE : result;
}

/* Ends a function whose last named parameter is `descriptor`. */
#define CALL(class, receiver, name)                                                     \
    ({                                                                                  \
        va_list arguments;                                                              \
        va_start(arguments, descriptor);                                                \
        const Slot result = call(thread, class, receiver, name, descriptor, arguments); \
        va_end(arguments);                                                              \
        result;                                                                         \
    })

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

Slot call_virtual(Thread *thread, Object *receiver, const char *name, const char *descriptor, ...)
{
    return thread->exception ? NO_VALUE : CALL(receiver->class, receiver, name);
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
    const Slot result = target ? interpreter_call(thread, target, arguments) : NO_VALUE;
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
