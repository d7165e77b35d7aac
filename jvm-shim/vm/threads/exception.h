/* Throwing from C. */
#ifndef VM_THREADS_EXCEPTION_H
#define VM_THREADS_EXCEPTION_H

#include "value.h"

/* Leaves a new exception in `thread`. `class_name` is as in a class file; `format` may be NULL. */
__attribute__((format(printf, 3, 4))) void throw_new(Thread *thread, const char *class_name,
                                                     const char *format, ...);

/* Each of these words its message as `java` does. */
void throw_null_pointer(Thread *thread);
void throw_index_out_of_bounds(Thread *thread, int32_t index, int32_t length);
void throw_class_cast(Thread *thread, const Class *class, const Class *target);
void throw_array_store(Thread *thread, const Class *class);
void throw_not_implemented_by(Thread *thread, const Class *class, const Class *interface);
void throw_out_of_memory(Thread *thread);

#endif
