/* Constructs exceptions. */
#include "classes/throwable.h"

#include "classes/calls.h"
#include "heap/heap.h"
#include "heap/string.h"
#include "threads/exception.h"
#include "threads/thread.h"

void throwables_start(Thread *thread)
{
    Class *const overflow = boot_class(thread, "java/lang/StackOverflowError");
    Class *const class = boot_class(thread, "java/lang/OutOfMemoryError");
    Object *const spare = class ? new_object(thread, class) : NULL;
    if (spare)
        exceptions_reserve(overflow, spare, string_new(thread, "Java heap space"));
}

void throwable_raise(Thread *thread, const char *class_name, const char *message, Object *cause)
{
    const char *const descriptor = message ? "(Ljava/lang/String;)V"
                                   : cause ? "(Ljava/lang/Throwable;)V"
                                           : "()V";
    Object *const exception = call_constructor(thread, class_name, descriptor,
                                               message ? string_new(thread, message) : cause);
    if (exception)
        thread->exception = exception;
}
