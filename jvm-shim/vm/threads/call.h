/* Calling the JDK's methods from C, by name. The arguments are as C promotes them.
 *
 * Each does nothing and gives zero if an exception is already pending, so a run of calls needs
 * only one check. A method that does not exist ends the process. */
#ifndef VM_THREADS_CALL_H
#define VM_THREADS_CALL_H

#include <stdarg.h>

#include "value.h"

Slot call_static(Thread *thread, const char *class_name, const char *name, const char *descriptor,
                 ...);

/* The method is sought from the receiver's class. */
Slot call_virtual(Thread *thread, Object *receiver, const char *name, const char *descriptor, ...);

/* The method is sought from the named class. */
Slot call_exactly(Thread *thread, const char *class_name, Object *receiver, const char *name,
                  const char *descriptor, ...);

Object *call_constructor(Thread *thread, const char *class_name, const char *descriptor, ...);

/* Any method, with the receiver in `arguments[0]` if it has one. It throws as the instruction
 * would: a static method's class is initialised, and the receiver's class selects a virtual one. */
Slot call_dispatching(Thread *thread, Method *method, const Slot *arguments);

/* An object for a constructor to run on. NULL with an exception in `thread`. */
Object *call_new(Thread *thread, Class *class);

/* Fills one slot for each parameter. */
void call_gather_arguments(const char *descriptor, Slot *slots, va_list arguments);

#endif
