/* Resolution of the constant pool entries that instructions name.
 *
 * Each resolve function fails by returning NULL or false with an exception in `thread`. None
 * initialises a class. Given a NULL thread, it resolves quietly: it succeeds only if that takes no
 * class loading and no Java code, throws nothing, and waits for no lock that is held while Java
 * code runs. A speculative child resolves that way, on a thread that the collector knows. */
#ifndef VM_CLASSES_RESOLVE_H
#define VM_CLASSES_RESOLVE_H

#include "model/class.h"
#include "threads/exception.h"

Class *resolve_class(Thread *thread, Class *from, uint16_t index);

/* A number, a String or a Class. */
bool resolve_literal(Thread *thread, Class *from, uint16_t index, Slot *value);

/* Throws unless the resolution is quiet. Its arguments are evaluated only then. */
#define FAIL(thread, ...) ((thread) ? throw_new(thread, __VA_ARGS__) : (void)0, NULL)

#define INCOMPATIBLE "java/lang/IncompatibleClassChangeError"

/* For an entry that is not of the kind wanted. Returns NULL. */
void *throw_wrong_constant(Thread *thread, const Class *from, uint16_t index);

#endif
