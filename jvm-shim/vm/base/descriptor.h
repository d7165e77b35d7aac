/* Descriptors, which must be well formed, and the primitive types that they name. */
#ifndef VM_BASE_DESCRIPTOR_H
#define VM_BASE_DESCRIPTOR_H

#include <spmt/jvm_types.h>
#include <string.h>

#include "base/value.h"

enum { MOST_ARGUMENTS = 256 };

typedef struct Primitive {
    char letter;
    uint8_t size;
    const char *name;
    const char *wrapper;
    const char *widens_to; /* Its own letter too. */
} Primitive;

/* In the order of newarray's operand, then void. */
enum { PRIMITIVE_COUNT = 9 };
extern const Primitive primitives[PRIMITIVE_COUNT];

/* NULL for a reference. */
const Primitive *primitive_of(char letter);
const Primitive *primitive_wrapped_by(const char *class_name);

static inline bool type_is_reference(char letter)
{
    return letter == 'L' || letter == '[';
}

/* The bytes that a field of the type takes. */
static inline size_t type_size(char letter)
{
    return type_is_reference(letter) ? sizeof(Object *) : primitive_of(letter)->size;
}

/* What follows the type that starts here. */
static inline const char *type_skip(const char *type)
{
    while (*type == '[')
        type++;
    return *type == 'L' ? strchr(type, ';') + 1 : type + 1;
}

/* The name that a class file gives the reference type that starts here, as a symbol. */
const char *type_class_name(const char *type);
/* The type that starts here as source code has it: int[], java.lang.String. */
const char *type_source_name(const char *type);

#define FOR_EACH_PARAMETER(type, descriptor) \
    for (const char *(type) = (descriptor) + 1; *(type) != ')'; (type) = type_skip(type))

unsigned descriptor_parameter_count(const char *descriptor);
const char *descriptor_result(const char *descriptor);
/* A method as messages name it: int java.lang.String.indexOf(int, int). `class_name` may be NULL.
 */
const char *descriptor_describe(const char *class_name, const char *name, const char *descriptor);

#endif
