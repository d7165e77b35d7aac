/* Allocates for C code. */
#include "heap/heap.h"

#include <string.h>

#include "model/core.h"
#include "threads/exception.h"
#include "threads/thread.h"

static Object *allocate_for(Thread *thread, Class *class, size_t bytes)
{
    Object *const object =
        thread ? allocate(&thread->machine.allocator, class, bytes) : allocate_alone(class, bytes);
    if (!object && thread)
        throw_out_of_memory(thread);
    return object;
}

Object *new_object(Thread *thread, Class *class)
{
    return allocate_for(thread, class, class->instance_size);
}

Object *new_array(Thread *thread, Class *class, int32_t length)
{
    if (length < 0 || length > LONGEST_ARRAY) {
        if (thread && length < 0)
            throw_new(thread, "java/lang/NegativeArraySizeException", "%d", length);
        else if (thread)
            throw_array_too_long(thread);
        return NULL;
    }
    return with_length(allocate_for(thread, class, array_bytes(class, length)), length, 0);
}

Object *new_bytes(Thread *thread, const void *bytes, size_t length)
{
    Object *const array = bytes ? new_array(thread, primitive_array_class('B'), length) : NULL;
    if (array)
        memcpy(ARRAY_ELEMENTS(char, array), bytes, length);
    return array;
}
