/* Calls Java from C. */
#include "threads/call.h"

#include "base/descriptor.h"
#include "base/failure.h"
#include "base/symbol.h"
#include "model/member.h"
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

Slot call_with_list(Thread *thread, const Class *class, Object *receiver, const char *name,
                    const char *descriptor, va_list arguments)
{
    enum { MOST = 16 };
    Method *const method = method_lookup(class, symbol(name), symbol(descriptor));
    if (!method || method->argument_count > MOST)
        vm_fail("this JDK's %s has no method %s%s", class->name, name, descriptor);
    Slot slots[MOST] = {slot_object(receiver)};
    call_gather_arguments(descriptor, receiver ? slots + 1 : slots, arguments);
    const Slot result = call_method(thread, method, slots);
    return thread->exception ? NO_VALUE : result;
}

Slot call_virtual(Thread *thread, Object *receiver, const char *name, const char *descriptor, ...)
{
    return thread->exception ? NO_VALUE : CALL(receiver->class, receiver, name);
}
