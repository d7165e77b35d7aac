/* Resolution of fields and methods, as classes/resolve.h says. */
#ifndef VM_CLASSES_RESOLVE_MEMBER_H
#define VM_CLASSES_RESOLVE_MEMBER_H

#include "classes/resolve.h"

/* `opcode` is the instruction's, for the checks that depend on it. */
Field *resolve_field(Thread *thread, Method *from, uint8_t opcode, uint16_t index);

/* A field or method entry, and the class that it names, without an instruction's own checks. */
Field *resolve_field_reference(Thread *thread, Class *from, uint16_t index);
Method *resolve_method_reference(Thread *thread, Class *from, uint16_t index);
Class *resolve_class_of_member(Thread *thread, Class *from, uint16_t index);

#endif
