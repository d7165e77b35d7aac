/* Registers objects that have a finalizer with the JDK. */
#include "classes/finalizer.h"

#include "classes/calls.h"
#include "model/class_file.h"

void reference_register_finalizer(Thread *thread, Object *object)
{
    call_static(thread, "java/lang/ref/Finalizer", "register", "(Ljava/lang/Object;)V", object);
}

static Slot construct_and_register(Thread *thread, Method *method, Slot *arguments)
{
    Object *const object = arguments[0].l;
    call_method(thread, (Method *)method->binding, arguments);
    if (object->class->has_finalizer)
        reference_register_finalizer(thread, object);
    return NO_VALUE;
}

Method *reference_finalizing_constructor(Method *constructor)
{
    Method *const method = method_create(constructor->class, constructor->name,
                                         constructor->descriptor, ACC_PUBLIC | ACC_NATIVE);
    method->native = construct_and_register;
    method->binding = (AO_t)constructor;
    method->is_hidden = true;
    return method;
}
