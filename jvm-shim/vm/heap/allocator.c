/* Refills the free lists, and allocates what is too large for them. */
#include "heap/allocator.h"

#include <gc/gc.h>
#include <string.h>

#include "heap/heap.h"

static Object *allocate_large(const Class *class, size_t bytes)
{
    if (!class->component || !class->component->primitive)
        return GC_malloc(bytes);
    void *const memory = GC_malloc_atomic(bytes);
    return memory ? memset(memory, 0, bytes) : NULL;
}

/* Threads take their blocks from the same fresh huge page, and so would all wait for its fault.
 * Instead, whoever gets a page's first block takes the fault of one further on. */
static void fault_ahead(const void *block)
{
    enum { BLOCK = 4 << 10, HUGE_PAGE = 2 << 20 };
    volatile AO_t *const ahead = (AO_t *)(((uintptr_t)block & -(uintptr_t)BLOCK) + 2 * HUGE_PAGE);
    if ((uintptr_t)block % HUGE_PAGE < BLOCK && GC_is_heap_ptr((const void *)ahead))
        AO_fetch_and_add(ahead, 0);
}

Object *allocate_slowly(Allocator *allocator, Class *class, size_t bytes)
{
    Object *object;
    heap_make_room();
    if (bytes > ALLOCATOR_LARGEST) {
        object = allocate_large(class, bytes);
    } else {
        const size_t granules = (bytes + ALLOCATOR_GRANULE - 1) / ALLOCATOR_GRANULE;
        object = GC_malloc_many(granules * ALLOCATOR_GRANULE);
        if (object) {
            allocator->free[granules] = GC_NEXT(object);
            fault_ahead(object);
        }
    }
    if (object)
        object->class = class;
    return object;
}
