/* A thread's cache of small blocks, all of one node. Only its thread uses it. */
#ifndef ALLOC_HEAP_CACHE_H
#define ALLOC_HEAP_CACHE_H

#include "alloc/heap/node.h"

/* A stack of free blocks. It is an array and not a list through the blocks, so that a block last
 * written by another core costs no cache miss here. */
struct bin {
    void **top, **bottom, **limit;
    size_t batch; /* how many the last refill asked for */
};

struct thread_cache {
    size_t first_tag; /* the page map's tag for this node and class 0 */
    struct node *node;
    struct span *span; /* that the cache itself lives in */
    _Alignas(sizeof(struct bin)) struct bin bins[CLASSES];
    void *slots[];
};

/* Never NULL: a thread without a cache has one whose bins are all both empty and full. */
extern __thread struct thread_cache *spmt_cache
    __attribute__((tls_model("initial-exec"), visibility("hidden")));

/* Returns a block of the calling thread's node when its bin is empty, or NULL. */
void *spmt_cache_refill(size_t size_class);

/* Frees a small block that does not go straight into its bin. */
void spmt_cache_overflow(void *block, size_t tag);

/* Returns all the calling thread's blocks to the central lists. */
void spmt_cache_flush(void);

#endif
