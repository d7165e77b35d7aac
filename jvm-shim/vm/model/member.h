/* Finding fields and methods by their symbols. Each gives NULL if there is none. */
#ifndef VM_MODEL_MEMBER_H
#define VM_MODEL_MEMBER_H

#include "model/class.h"

/* In the class itself. A NULL descriptor matches any. */
Field *field_declared(const Class *class, const char *name, const char *descriptor);
Method *method_declared(const Class *class, const char *name, const char *descriptor);

/* The look-ups of the specification's 5.4.3.2 to 5.4.3.4. */
Field *field_lookup(const Class *class, const char *name, const char *descriptor);
Method *method_lookup(const Class *class, const char *name, const char *descriptor);

/* A maximally specific method of the class's interfaces, one with a body if there is any.
 * `rival` is set to a second one with a body, or to NULL. */
Method *method_of_interfaces(const Class *class, const char *name, const char *descriptor,
                             Method **rival);

/* Whether calls of the method depend on the receiver's class. */
static inline bool method_is_virtual(const Method *method)
{
    return !(method->access & (ACC_STATIC | ACC_PRIVATE | ACC_FINAL)) && *method->name != '<' &&
           !(method->class->access & ACC_FINAL);
}

/* What a call of `method` runs for a receiver of this class. NULL if it lacks the interface. */
Method *method_select(const Class *receiver, Method *method);

static inline void *field_address(const Field *field, Object *object)
{
    return (field->access & ACC_STATIC ? field->class->statics : (char *)object) + field->offset;
}

/* As Unsafe has it: from the object, or for a static field from its class's mirror. */
static inline int64_t field_offset_from_base(const Field *field)
{
    Object *const base = field->class->mirror;
    return (intptr_t)field_address(field, base) - (intptr_t)base;
}

/* Whether not even reflection may change it. */
bool field_is_trusted_final(const Field *field);

/* As messages name it: int java.lang.String.length(). */
const char *method_describe(const Method *method);

/* An instance field that one of the JDK's classes is known to have. Each use remembers the offset,
 * so it must always be for the same declaring class. It neither locks nor allocates. */
#define FIELD(type, object, name)                              \
    (*({                                                       \
        static uint32_t known;                                 \
        (__typeof__(type) *)known_field(object, name, &known); \
    }))

uint32_t known_field_offset(const Class *class, const char *name);

static inline void *known_field(const Object *object, const char *name, uint32_t *offset)
{
    if (UNLIKELY(*offset == 0))
        *offset = known_field_offset(object->class, name);
    return (char *)object + *offset;
}

/* The address of a static field that one of the JDK's classes is known to have. */
void *known_static(const Class *class, const char *name);

#endif
