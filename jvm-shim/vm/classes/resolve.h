/* Resolution of the constant pool entries that instructions name.
 *
 * Each resolve function fails by returning NULL or false with an exception in `thread`. None
 * initialises a class. Given a NULL thread, it resolves quietly: it succeeds only if that takes no
 * class loading and no Java code, throws nothing, and waits for no lock that is held while Java
 * code runs. A speculative child resolves that way, on a thread that the collector knows. */
#ifndef VM_CLASSES_RESOLVE_H
#define VM_CLASSES_RESOLVE_H

#include "classes/class.h"

/* What an entry says, without resolving it. `class_name` is NULL for an invokedynamic. */
typedef struct MemberName {
    const char *class_name, *name, *descriptor;
} MemberName;

/* False unless the entry is a field, a method or an invokedynamic. */
bool constant_member_name(const Class *class, uint16_t index, MemberName *member);

/* What ldc pushes, as a descriptor's letter, or 0 if the entry is not loadable. */
char constant_type(const Class *class, uint16_t index);

/* Anything loadable. A reference stays alive for good, and is the same at each call. */
bool resolve_constant(Thread *thread, Class *from, uint16_t index, Slot *value);

Class *resolve_class(Thread *thread, Class *from, uint16_t index);
Class *resolve_array_of(Thread *thread, Class *component);
/* For newarray's operand, 4 to 11. Never fails. */
Class *resolve_primitive_array(uint8_t type);

/* `opcode` is the instruction's, for the checks that depend on it. */
Field *resolve_field(Thread *thread, Method *from, uint8_t opcode, uint16_t index);

/* A field or method entry, and the class that it names, without an instruction's own checks. */
Field *resolve_field_reference(Thread *thread, Class *from, uint16_t index);
Method *resolve_method_reference(Thread *thread, Class *from, uint16_t index);
Class *resolve_class_of_member(Thread *thread, Class *from, uint16_t index);

typedef enum Dispatch {
    DISPATCH_STATIC,    /* Call `method`, once its class is initialised. */
    DISPATCH_DIRECT,    /* Call `method` if the receiver is not null. */
    DISPATCH_VIRTUAL,   /* Through the receiver's vtable. */
    DISPATCH_INTERFACE, /* Through the receiver's itable. */
} Dispatch;

typedef struct Linkage {
    Dispatch dispatch;
    Method *method;
    Object *appendix; /* If set, one more argument after the others; alive for good. */
} Linkage;

/* Links the invoke instruction, of any of the five kinds, at `bci`. Threads that race to link one
 * invokedynamic get the same answer. An appendix comes only with a static or direct dispatch. */
bool resolve_call(Thread *thread, Method *from, uint32_t bci, Linkage *linkage);

#endif
