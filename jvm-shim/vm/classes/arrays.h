/* Array classes, which are made when they are first needed. */
#ifndef VM_CLASSES_ARRAYS_H
#define VM_CLASSES_ARRAYS_H

#include "model/class.h"

/* It fails as classes/resolve.h says. */
Class *resolve_array_of(Thread *thread, Class *component);

/* `component` may be NULL after a failure, which then stands. */
Object *new_array_of(Thread *thread, Class *component, int32_t length);

#endif
