/* Classes, fields and methods at run time. None is ever unloaded. */
#ifndef VM_CLASSES_CLASS_H
#define VM_CLASSES_CLASS_H

#include <atomic_ops.h>

#include "value.h"

enum {
    ACC_STATIC = 0x0008,
    ACC_FINAL = 0x0010,
    ACC_SYNCHRONIZED = 0x0020,
    ACC_VOLATILE = 0x0040,
    ACC_NATIVE = 0x0100,
    ACC_INTERFACE = 0x0200,
    ACC_ABSTRACT = 0x0400,
};

struct Field {
    Class *class;
    const char *name;
    const char *descriptor;
    uint16_t access;
    uint32_t offset; /* From the object's start, or from `class->statics`. */
};

/* Takes one slot for each argument, the receiver first. To throw, it leaves an exception in
 * `thread`. */
typedef Slot Native(Thread *thread, Method *method, Slot *arguments);

/* Chooses the method that takes over this call, and may rearrange the arguments in place, up to
 * 256 of them. NULL with an exception in `thread` otherwise. A speculative child passes a NULL
 * thread: it then changes nothing but the arguments, and nothing at all if it returns NULL. */
typedef Method *Forward(Thread *thread, Method *method, Slot *arguments);

typedef struct Handler {
    uint16_t start, end, target;
    uint16_t class_index; /* 0 catches everything. */
} Handler;

/* The first of `forward`, `native` and `bytecode` that is set gives a method its meaning. */
struct Method {
    AO_t code; /* The interpreter's Code; starts as `interpreter_first_code`. */
    Class *class;
    const char *name;
    const char *descriptor;
    uint16_t access;
    uint16_t argument_count; /* With the receiver; a long counts once. */
    uint32_t table_index;    /* In the vtable, or in its interface's part of the itable. */
    Forward *forward;
    Native *native; /* Never NULL for ACC_NATIVE without `forward`; may bind at the first call. */
    const uint8_t *bytecode;
    uint32_t bytecode_length;
    uint16_t max_locals, max_stack;
    const Handler *handlers;
    uint16_t handler_count;
};

typedef struct Itable {
    const Class *interface; /* NULL ends the list. */
    Method **methods;
} Itable;

struct Class {
    Method **vtable; /* An entry that cannot be called holds a method that throws. */
    const Itable *itable;
    Class *component;       /* Of an array class, else NULL. */
    uint32_t instance_size; /* With the header. */
    uint8_t element_size;   /* Of an array class. */
    char primitive;         /* The descriptor's letter for a primitive type, else 0. */
    uint16_t access;
    const char *name; /* As in a class file: java/lang/Object, [I. */
    Class *super;
    Object *loader; /* NULL for the boot loader. */
    Object *mirror; /* The java.lang.Class; set before any code of the class runs. */
    char *statics;
};

/* These neither lock nor throw, so a speculative child may call them. */

/* Whether a `class` may be assigned to a variable of type `target`. */
bool class_is_subtype(const Class *class, const Class *target);
bool class_is_initialised(const Class *class);
/* The source line of a bytecode index, or a negative number. */
int method_line(const Method *method, uint32_t bci);

/* Initialises as the specification's 5.5 says. False with an exception in `thread`. True also
 * while this very thread is still initialising the class. */
bool class_initialise(Thread *thread, Class *class);

#endif
