/* Allocation from the collector through free lists that belong to one thread. Nothing here throws:
 * NULL means that the heap is full. */
#ifndef VM_HEAP_ALLOCATOR_H
#define VM_HEAP_ALLOCATOR_H

#include "classes/class.h"
#include "heap/object.h"

enum { ALLOCATOR_GRANULE = 16, ALLOCATOR_LARGEST = 256 };

enum { ALLOCATOR_SIZES = ALLOCATOR_LARGEST / ALLOCATOR_GRANULE + 1, ALLOCATOR_BATCH = 16 };

/* The lists of one size that a thread has fetched ahead. */
typedef struct Batch {
    void *lists[ALLOCATOR_BATCH];
    unsigned next, count;
} Batch;

/* Zeroed to start. It must live in memory that the collector scans. */
typedef struct Allocator {
    void *free[ALLOCATOR_SIZES];
    Batch batches[ALLOCATOR_SIZES];
} Allocator;

Object *allocate_slowly(Allocator *allocator, Class *class, size_t bytes);

/* `bytes` includes the header. All but the class pointer is zero. */
static inline Object *allocate(Allocator *allocator, Class *class, size_t bytes)
{
    const size_t granules = (bytes + ALLOCATOR_GRANULE - 1) / ALLOCATOR_GRANULE;
    if (UNLIKELY(bytes > ALLOCATOR_LARGEST || !allocator->free[granules]))
        return allocate_slowly(allocator, class, bytes);
    Object *const object = allocator->free[granules];
    allocator->free[granules] = object->class; /* A free cell links through its first word. */
    object->class = class;
    return object;
}

static inline size_t array_bytes(const Class *class, int32_t length)
{
    return sizeof(Array) + (size_t)length * class->element_size;
}

/* `length` is not negative. */
static inline Object *allocate_array(Allocator *allocator, Class *class, int32_t length)
{
    if (UNLIKELY(length > LONGEST_ARRAY))
        return NULL;
    Array *const array = (Array *)allocate(allocator, class, array_bytes(class, length));
    if (array)
        array->length = length;
    return (Object *)array;
}

#endif
