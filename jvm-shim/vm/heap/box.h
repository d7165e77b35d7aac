/* Values of a type that is known only at run time, by its letter in a descriptor. */
#ifndef VM_HEAP_BOX_H
#define VM_HEAP_BOX_H

#include "value.h"

static inline Slot value_load(char type, const volatile void *address)
{
    switch (type) {
    case 'Z':
        return slot_int(*(const volatile uint8_t *)address != 0);
    case 'B':
        return slot_int(*(const volatile int8_t *)address);
    case 'C':
        return slot_int(*(const volatile uint16_t *)address);
    case 'S':
        return slot_int(*(const volatile int16_t *)address);
    case 'I':
    case 'F':
        return slot_int(*(const volatile int32_t *)address);
    default:
        return slot_long(*(const volatile int64_t *)address);
    }
}

static inline void value_store(char type, volatile void *address, Slot value)
{
    if (type == 'Z' || type == 'B')
        *(volatile int8_t *)address = (int8_t)value.i;
    else if (type == 'C' || type == 'S')
        *(volatile int16_t *)address = (int16_t)value.i;
    else if (type == 'I' || type == 'F')
        *(volatile int32_t *)address = value.i;
    else
        *(volatile int64_t *)address = value.j;
}

/* Converts between primitive types. False unless that is a widening, or no change. */
bool value_widen(Slot *value, char from, char to);

/* A reference stays as it is, and void gives NULL. It fails as heap/heap.h says. */
Object *box(Thread *thread, char type, Slot value);

/* Unboxes and widens to a primitive type. False if `object` holds nothing that fits. */
bool unbox(const Object *object, char type, Slot *value);

#endif
