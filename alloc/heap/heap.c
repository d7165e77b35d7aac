/* Sends each request to the thread cache, a central list or a page heap. */
#include "alloc/heap/heap.h"

#include <string.h>

#include "alloc/refusal.h"

static void *or_no_memory(void *block)
{
    return block ? block : refuse(ENOMEM);
}

static bool is_possible(size_t bytes)
{
    return bytes <= PTRDIFF_MAX - PAGE_BYTES;
}

static struct span *take_large(size_t bytes, size_t alignment, int node)
{
    if (!is_possible(bytes) || !is_possible(alignment))
        return NULL;
    return spmt_pages_take(&spmt_nodes[node].pages, SPAN_LARGE, round_up(bytes, PAGE_BYTES),
                           alignment);
}

static void *alloc_large(size_t bytes, size_t alignment, int node)
{
    const struct span *span = take_large(bytes, alignment, node);
    return or_no_memory(span ? span->start : NULL);
}

static int own_node(void)
{
    spmt_nodes_init();
    return spmt_topology_own_node();
}

void *spmt_heap_alloc_slowly(size_t bytes)
{
    if (bytes > MAX_SMALL)
        return alloc_large(bytes, PAGE_BYTES, own_node());
    if (!spmt_cache->node)
        spmt_nodes_init();
    return or_no_memory(spmt_cache_refill(class_of_size(bytes)));
}

void *spmt_heap_alloc_on(size_t bytes, int node)
{
    if (bytes > MAX_SMALL)
        return alloc_large(bytes, PAGE_BYTES, node);

    /* A refill follows the thread, which may have moved, so check what the cache gives. */
    if (spmt_cache->node == &spmt_nodes[node] || spmt_topology_own_node() == node) {
        void *block = heap_alloc(bytes);
        if (!block || pagemap_tag(block) / TAGS_PER_NODE == (size_t)node)
            return block;
        heap_free(block);
    }
    void *block = NULL;
    spmt_central_take(&spmt_nodes[node], class_of_size(bytes), &block + 1, 1, BLOCKS_LOWEST);
    return or_no_memory(block);
}

/* Spans start on a page, and the class of a multiple of a power of two is such a multiple too. */
void *spmt_heap_alloc_aligned(size_t bytes, size_t alignment)
{
    if (bytes == 0)
        bytes = 1;
    if (alignment > PAGE_BYTES)
        return alloc_large(bytes, alignment, own_node());
    return heap_alloc(bytes <= MAX_SMALL ? round_up(bytes, alignment) : bytes);
}

void *spmt_heap_alloc_zeroed(size_t bytes)
{
    if (bytes <= MAX_SMALL) {
        void *block = heap_alloc(bytes);
        return block ? memset(block, 0, bytes) : NULL;
    }
    const struct span *span = take_large(bytes, PAGE_BYTES, own_node());
    if (span && span->dirty.from)
        memset(span->dirty.from, 0, span->dirty.to - span->dirty.from);
    return or_no_memory(span ? span->start : NULL);
}

static struct span *large_span_of(const void *block)
{
    struct span *span = pagemap_span(block);
    return span && span->start == block && !span->is_free ? span : NULL;
}

void spmt_heap_free_slowly(void *block)
{
    const size_t tag = pagemap_tag(block);
    if (tag) {
        spmt_cache_overflow(block, tag);
        return;
    }
    struct span *span = large_span_of(block);
    if (span)
        spmt_pages_give(&spmt_nodes[span->node].pages, span);
}

size_t spmt_heap_block_size(const void *block)
{
    const size_t tag = pagemap_tag(block);
    if (tag)
        return spmt_classes[tag % TAGS_PER_NODE].size;
    const struct span *span = large_span_of(block);
    return span ? span->bytes : 0;
}

void *spmt_heap_resize(void *block, size_t bytes)
{
    const size_t size = spmt_heap_block_size(block);
    if (bytes <= size && (bytes >= size / 2 || size == MIN_ALIGNMENT))
        return block;

    if (size > MAX_SMALL && bytes > MAX_SMALL && is_possible(bytes)) {
        struct span *span = pagemap_span(block);
        if (spmt_pages_resize(&spmt_nodes[span->node].pages, span, round_up(bytes, PAGE_BYTES)))
            return span->start;
    }

    void *moved = heap_alloc(bytes);
    if (!moved)
        return bytes < size ? block : NULL;
    memcpy(moved, block, bytes < size ? bytes : size);
    heap_free(block);
    return moved;
}
