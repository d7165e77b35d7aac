/* The heap as psm_alloc() and malloc() see it. Every call is safe from any thread at any time.
 * A failure returns NULL with errno ENOMEM; otherwise errno is preserved. */
#ifndef ALLOC_HEAP_HEAP_H
#define ALLOC_HEAP_HEAP_H

#include "alloc/heap/cache.h"
#include "alloc/heap/pagemap.h"

void *spmt_heap_alloc_slowly(size_t bytes);
void spmt_heap_free_slowly(void *block);

/* On the calling thread's node. */
static inline void *heap_alloc(size_t bytes)
{
    if (__builtin_expect(bytes <= MAX_SMALL, true)) {
        struct bin *bin = &spmt_cache->bins[class_of_size(bytes)];
        if (__builtin_expect(bin->top != bin->bottom, true))
            return *--bin->top;
    }
    return spmt_heap_alloc_slowly(bytes);
}

/* The subtraction leaves a class only for a small block of the cache's own node. */
static inline void heap_free(void *block)
{
    struct thread_cache *cache = spmt_cache;
    const size_t size_class = pagemap_tag(block) - cache->first_tag;
    if (__builtin_expect(size_class < CLASSES, true)) {
        struct bin *bin = &cache->bins[size_class];
        if (__builtin_expect(bin->top != bin->limit, true)) {
            *bin->top++ = block;
            return;
        }
    }
    if (block)
        spmt_heap_free_slowly(block);
}

/* Needs spmt_nodes_init(), as does whoever knows a node. */
void *spmt_heap_alloc_on(size_t bytes, int node);

/* `alignment` is a power of two. */
void *spmt_heap_alloc_aligned(size_t bytes, size_t alignment);
void *spmt_heap_alloc_zeroed(size_t bytes);

/* As realloc(), for a block that is not NULL and a size that is not 0. */
void *spmt_heap_resize(void *block, size_t bytes);

/* 0 for what is not a block of this heap. */
size_t spmt_heap_block_size(const void *block);

#endif
