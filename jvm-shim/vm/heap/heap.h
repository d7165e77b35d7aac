/* The collected heap. Each allocation fails by returning NULL with an OutOfMemoryError in `thread`.
 * The thread may be NULL, on a thread that the collector knows: nothing is thrown then. */
#ifndef VM_HEAP_HEAP_H
#define VM_HEAP_HEAP_H

#include "model/class.h"

/* No constructor is run. */
Object *new_object(Thread *thread, Class *class);
/* `class` is the array's. It throws NegativeArraySizeException too. */
Object *new_array(Thread *thread, Class *class, int32_t length);
/* A byte[], or NULL for NULL. */
Object *new_bytes(Thread *thread, const void *bytes, size_t length);

#endif
