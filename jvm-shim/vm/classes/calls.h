/* Calls from C that may load or initialise a class first. They are as threads/call.h says. */
#ifndef VM_CLASSES_CALLS_H
#define VM_CLASSES_CALLS_H

#include "threads/call.h"

/* One of the JDK's classes, initialised. `name` need not be a symbol. */
Class *boot_class(Thread *thread, const char *name);

Slot call_static(Thread *thread, const char *class_name, const char *name, const char *descriptor,
                 ...);

/* The method is sought from the named class. */
Slot call_exactly(Thread *thread, const char *class_name, Object *receiver, const char *name,
                  const char *descriptor, ...);

Object *call_constructor(Thread *thread, const char *class_name, const char *descriptor, ...);

/* Any method, with the receiver in `arguments[0]` if it has one. It throws as the instruction
 * would: a static method's class is initialised, and the receiver's class selects a virtual one. */
Slot call_dispatching(Thread *thread, Method *method, const Slot *arguments);

/* An object for a constructor to run on. NULL with an exception in `thread`. */
Object *call_new(Thread *thread, Class *class);

#endif
