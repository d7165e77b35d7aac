/* Calling the JDK's methods from C, by name. The arguments are as C promotes them.
 *
 * Each does nothing and gives zero if an exception is already pending, so a run of calls needs
 * only one check. A method that does not exist ends the process. */
#ifndef VM_THREADS_CALL_H
#define VM_THREADS_CALL_H

#include <stdarg.h>

#include "threads/upcalls.h"

/* Calls exactly `method`, with no dispatch, no class initialisation and no test for a pending
 * exception. An exception is left in `thread`. It throws StackOverflowError when the Java stack is
 * full, or when nested calls have taken twice `stack_bytes` of the C stack, which must have room
 * for that and for natives. */
static inline Slot call_method(Thread *thread, Method *method, const Slot *arguments)
{
    return upcalls.call(thread, method, arguments);
}

/* The method is sought from the receiver's class. */
Slot call_virtual(Thread *thread, Object *receiver, const char *name, const char *descriptor, ...);

/* Fills one slot for each parameter. */
void call_gather_arguments(const char *descriptor, Slot *slots, va_list arguments);

/* For the functions with such arguments. The method is sought from `class`. */
Slot call_with_list(Thread *thread, const Class *class, Object *receiver, const char *name,
                    const char *descriptor, va_list arguments);

/* Ends a function whose last named parameter is `descriptor`. */
#define CALL(class, receiver, name)                                                               \
    ({                                                                                            \
        va_list arguments;                                                                        \
        va_start(arguments, descriptor);                                                          \
        const Slot result = call_with_list(thread, class, receiver, name, descriptor, arguments); \
        va_end(arguments);                                                                        \
        result;                                                                                   \
    })

#endif
