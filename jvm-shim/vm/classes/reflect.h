/* Between the VM's members and those of java.lang.reflect. Each function that makes an object fails
 * by returning NULL with an exception in `thread`. */
#ifndef VM_CLASSES_REFLECT_H
#define VM_CLASSES_REFLECT_H

#include "model/class.h"

#define ANNOTATIONS "RuntimeVisibleAnnotations"
#define TYPE_ANNOTATIONS "RuntimeVisibleTypeAnnotations"

/* The flags of each kind of member that Java sees. */
enum { FIELD_MODIFIERS = 0x50DF, METHOD_MODIFIERS = 0x1DFF };

/* A Method or a Constructor. */
Object *reflect_method(Thread *thread, Method *method);
Object *reflect_field(Thread *thread, Field *field);
Method *reflected_method(const Object *executable);
Field *reflected_field(const Object *field);

/* The Class of a type in a descriptor, and a Class[] of its parameters, as `from` sees them. */
Object *reflect_type(Thread *thread, const Class *from, const char *type);
Object *reflect_parameter_types(Thread *thread, const Class *from, const char *descriptor);

/* The body of an attribute as a byte[]. NULL also if there is none. */
Object *reflect_attribute(Thread *thread, const Class *class, const uint8_t *table,
                          const char *name);

/* The Signature attribute as a String, or NULL. */
Object *reflect_signature(Thread *thread, const Class *class, const uint8_t *table);

#endif
