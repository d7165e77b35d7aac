/* The classes that the VM cannot do without. The loader fills them in as the VM starts. */
#ifndef VM_MODEL_CORE_H
#define VM_MODEL_CORE_H

#include "base/descriptor.h"
#include "model/class.h"

extern struct Core {
    Class *object, *class, *string, *cloneable, *serializable;
    Class *primitives[PRIMITIVE_COUNT];
} core;

static inline Class *primitive_class(char letter)
{
    return core.primitives[primitive_of(letter) - primitives];
}

static inline Class *primitive_array_class(char letter)
{
    return (Class *)AO_load(&primitive_class(letter)->array);
}

static inline bool class_is_cloneable(const Class *class)
{
    return class_is_subtype(class, core.cloneable);
}

#endif
