/* A Java value, and the names of the structures that every part of the VM passes around. */
#ifndef VM_BASE_VALUE_H
#define VM_BASE_VALUE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct Class Class;
typedef struct Code Code;
typedef struct Field Field;
typedef struct Frame Frame;
typedef struct Method Method;
typedef struct Object Object;
typedef struct Thread Thread;

/* Any value, long and double too, takes one slot. Booleans, bytes, chars and shorts are widened
 * to `i`. The members are named by their letters in a descriptor. */
typedef union Slot {
    uint64_t bits;
    int32_t i;
    int64_t j;
    float f;
    double d;
    Object *l;
} Slot;

_Static_assert(sizeof(Object *) == sizeof(Slot), "spmt-java needs a 64-bit machine");

#define NO_VALUE ((Slot){.bits = 0})

static inline Slot slot_int(int32_t value)
{
    return (Slot){.bits = (uint32_t)value};
}

static inline Slot slot_long(int64_t value)
{
    return (Slot){.j = value};
}

static inline Slot slot_double(double value)
{
    return (Slot){.d = value};
}

static inline Slot slot_object(Object *value)
{
    return (Slot){.l = value};
}

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)

/* These two take a type by its letter in a descriptor. */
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

#endif
