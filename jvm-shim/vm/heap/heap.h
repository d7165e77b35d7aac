/* The collected heap. Each allocation fails by returning NULL with an OutOfMemoryError in `thread`.
 * The thread may be NULL, on a thread that the collector knows: nothing is thrown then. */
#ifndef VM_HEAP_HEAP_H
#define VM_HEAP_HEAP_H

#include "classes/class.h"

/* Starts the collector. A size of 0 asks for the default. */
void heap_start(size_t initial_bytes, size_t max_bytes);

size_t heap_max_bytes(void);

/* Grows the heap to last until the next collection, if the last one found it short. */
void heap_make_room(void);

/* No constructor is run. */
Object *new_object(Thread *thread, Class *class);
/* `class` is the array's. It throws NegativeArraySizeException too. */
Object *new_array(Thread *thread, Class *class, int32_t length);
/* `component` may be NULL after a failure, which then stands. */
Object *new_array_of(Thread *thread, Class *component, int32_t length);
/* A byte[], or NULL for NULL. */
Object *new_bytes(Thread *thread, const void *bytes, size_t length);

#define ARRAY_OBJECTS(array) ARRAY_ELEMENTS(Object *, array)

#endif
