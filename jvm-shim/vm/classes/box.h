/* Conversions between types that are known only at run time, by their letters in a descriptor. */
#ifndef VM_CLASSES_BOX_H
#define VM_CLASSES_BOX_H

#include "base/value.h"

/* Converts between primitive types. False unless that is a widening, or no change. */
bool value_widen(Slot *value, char from, char to);

/* A reference stays as it is, and void gives NULL. It fails as heap/heap.h says. */
Object *box(Thread *thread, char type, Slot value);

/* Unboxes and widens to a primitive type. False if `object` holds nothing that fits. */
bool unbox(const Object *object, char type, Slot *value);

#endif
