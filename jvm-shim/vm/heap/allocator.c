/* Refills the free lists, and allocates what is too large for them. */
#include "heap/allocator.h"

#include <gc/gc.h>
#include <string.h>

static Object *allocate_large(const Class *class, size_t bytes)
{
    if (!class->component || !class->component->primitive)
        return GC_malloc(bytes);
    void *const memory = GC_malloc_atomic(bytes);
    return memory ? memset(memory, 0, bytes) : NULL;
}

Object *allocate_slowly(Allocator *allocator, Class *class, size_t bytes)
{
    Object *object;
    if (bytes > ALLOCATOR_LARGEST) {
        object = allocate_large(class, bytes);
    } else {
        const size_t granules = (bytes + ALLOCATOR_GRANULE - 1) / ALLOCATOR_GRANULE;
        object = GC_malloc_many(granules * ALLOCATOR_GRANULE);
        if (object)
            allocator->free[granules] = GC_NEXT(object);
    }
    if (object)
        object->class = class;
    return object;
}
