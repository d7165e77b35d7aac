/* Splitting, coalescing, growing and releasing runs of pages. */
#include "alloc/heap/pages.h"

#include "alloc/heap/os.h"
#include "alloc/heap/pagemap.h"

enum {
    REGION_BYTES = 32 << 20,
    MAX_POOLED_BYTES = 32 << 20, /* a larger block gets a mapping to itself */
    SPAN_CHUNK_BYTES = 256 << 10,
    /* A huge page may be resident and nearly unused, which only a larger heap can afford. */
    SMALL_BYTES_BEFORE_HUGE_PAGES = 4 << 20,
    /* Free pages that a node may always keep resident: when below its peak, and when raising it. */
    IDLE_DIRTY_BYTES = 32 << 20,
    PEAK_DIRTY_BYTES = 1 << 20,
};

static size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

static size_t range_bytes(struct range range)
{
    return range.to - range.from;
}

static struct range range_within(struct range range, const struct span *span)
{
    if (range.from < span->start)
        range.from = span->start;
    if (range.to > span_end(span))
        range.to = span_end(span);
    return range.from < range.to ? range : (struct range){0};
}

/* The smallest range that covers both. `low` lies below `high`. */
static struct range range_over(struct range low, struct range high)
{
    return (struct range){low.from ? low.from : high.from, high.to ? high.to : low.to};
}

/* Descriptors. They stay descriptors of one node for ever, so a stale pointer is safe to read. */

/* Once this succeeds, new_span() does too, that many times. */
static bool reserve_spans(struct page_heap *heap, size_t count)
{
    if (range_bytes(heap->unused_spans) >= count * sizeof(struct span))
        return true;
    char *chunk = spmt_os_map(SPAN_CHUNK_BYTES, PAGE_BYTES, heap->node);
    if (chunk)
        heap->unused_spans = (struct range){chunk, chunk + SPAN_CHUNK_BYTES};
    for (const struct span *spare = heap->spare_spans.first; spare && count; spare = spare->next)
        count--;
    return chunk || count == 0;
}

static struct span *new_span(struct page_heap *heap, enum span_kind kind, char *start, size_t bytes)
{
    struct span *span = heap->spare_spans.first;
    if (span) {
        span_list_remove(&heap->spare_spans, span);
    } else {
        span = (struct span *)heap->unused_spans.from;
        heap->unused_spans.from += sizeof *span;
        span->node = heap->node;
    }
    span->kind = kind;
    span->start = start;
    span->bytes = bytes;
    span->dirty = (struct range){0};
    return span;
}

static void delete_span(struct page_heap *heap, struct span *span)
{
    span->bytes = 0;
    span_list_insert(&heap->spare_spans, span, heap->spare_spans.first);
}

/* Free spans. */

static void map_ends(struct span *span)
{
    pagemap_set(span->start, span, 0);
    pagemap_set(span_end(span) - 1, span, 0);
}

static void add_free(struct page_heap *heap, struct span *span)
{
    struct page_pool *pool = &heap->pools[span->kind];
    span->is_free = true;
    pool->dirty_bytes += range_bytes(span->dirty);
    free_runs_add(span->dirty.from ? &pool->dirty : &pool->clean, span);
    map_ends(span);
}

static void remove_free(struct page_heap *heap, struct span *span)
{
    struct page_pool *pool = &heap->pools[span->kind];
    span->is_free = false;
    pool->dirty_bytes -= range_bytes(span->dirty);
    free_runs_remove(span->dirty.from ? &pool->dirty : &pool->clean, span);
}

/* The span at `address`, if it could join this one. The node comes first: the rest of another
 * node's descriptor is not ours to read. */
static struct span *free_neighbour(const struct span *span, const char *address)
{
    struct span *other = pagemap_span(address);
    return other && other->node == span->node && other->is_free && other->kind == span->kind ? other
                                                                                             : NULL;
}

/* Extends `low` over `high`, which follows it. */
static struct span *join(struct page_heap *heap, struct span *low, struct span *high)
{
    low->bytes += high->bytes;
    low->dirty = range_over(low->dirty, high->dirty);
    delete_span(heap, high);
    return low;
}

/* Cuts the span after `bytes`, and returns the rest. */
static struct span *split(struct page_heap *heap, struct span *span, size_t bytes)
{
    struct span *rest = new_span(heap, span->kind, span->start + bytes, span->bytes - bytes);
    span->bytes = bytes;
    rest->dirty = range_within(span->dirty, rest);
    span->dirty = range_within(span->dirty, span);
    return rest;
}

static struct span *coalesce(struct page_heap *heap, struct span *span)
{
    struct span *before = free_neighbour(span, span->start - 1);
    struct span *after = free_neighbour(span, span_end(span));
    if (before) {
        remove_free(heap, before);
        span = join(heap, before, span);
    }
    if (after) {
        remove_free(heap, after);
        span = join(heap, span, after);
    }
    add_free(heap, span);
    return span;
}

/* Giving pages back. */

static size_t used_bytes(const struct page_heap *heap)
{
    return heap->pools[SPAN_SMALL].used_bytes + heap->pools[SPAN_LARGE].used_bytes +
           heap->mapped_alone_bytes;
}

static size_t dirty_bytes(const struct page_heap *heap)
{
    return heap->pools[SPAN_SMALL].dirty_bytes + heap->pools[SPAN_LARGE].dirty_bytes;
}

/* Or the kernel would fill the released holes again, to make huge pages of them. */
static void stop_huge_pages(struct page_heap *heap, struct page_pool *pool)
{
    for (struct span *region; (region = pool->huge_regions.first);) {
        spmt_os_use_huge_pages(region->start, region->bytes, false);
        span_list_remove(&pool->huge_regions, region);
        delete_span(heap, region);
    }
}

static void release_down_to(struct page_heap *heap, size_t target)
{
    while (dirty_bytes(heap) > target) {
        struct page_pool *small = &heap->pools[SPAN_SMALL], *large = &heap->pools[SPAN_LARGE];
        struct page_pool *pool = small->dirty_bytes > large->dirty_bytes ? small : large;
        struct span *span = free_runs_largest(&pool->dirty);
        stop_huge_pages(heap, pool);
        remove_free(heap, span);
        spmt_os_release(span->dirty.from, range_bytes(span->dirty));
        span->dirty = (struct range){0};
        add_free(heap, span);
    }
}

/* Releases half at a time, so that the next span freed does not call the OS again. */
static void limit_dirty(struct page_heap *heap, size_t limit)
{
    if (dirty_bytes(heap) > limit)
        release_down_to(heap, limit / 2);
}

/* Free pages that fit no request should not add to the peak. Looking only when it has risen by a
 * sixteenth spares a buffer that is freed and allocated over and over while the heap creeps up. */
static void after_growth(struct page_heap *heap)
{
    const size_t resident = used_bytes(heap) + dirty_bytes(heap);
    if (resident <= heap->peak_bytes + heap->peak_bytes / 16)
        return;
    heap->peak_bytes = resident;
    limit_dirty(heap, larger(PEAK_DIRTY_BYTES, used_bytes(heap) / 4));
}

static void free_used_span(struct page_heap *heap, struct span *span)
{
    heap->pools[span->kind].used_bytes -= span->bytes;
    span->dirty = (struct range){span->start, span_end(span)};
    coalesce(heap, span);
    limit_dirty(heap, larger(IDLE_DIRTY_BYTES, used_bytes(heap)));
}

/* Taking pages. */

static char *map_covered(const struct page_heap *heap, size_t bytes, size_t alignment)
{
    char *start = spmt_os_map(bytes, alignment, heap->node);
    if (!start || spmt_pagemap_cover(start, bytes))
        return start;
    spmt_os_unmap(start, bytes);
    return NULL;
}

/* Regions are whole huge pages, so not even one of those is shared between nodes. */
static struct span *grow(struct page_heap *heap, enum span_kind kind, size_t needed)
{
    struct page_pool *pool = &heap->pools[kind];
    const bool is_first_small = kind == SPAN_SMALL && pool->mapped_bytes == 0;
    size_t bytes = is_first_small ? SMALL_BYTES_BEFORE_HUGE_PAGES : round_up(needed, REGION_BYTES);
    char *start = map_covered(heap, bytes, HUGE_PAGE_BYTES);
    if (!start) {
        bytes = round_up(needed, HUGE_PAGE_BYTES);
        start = map_covered(heap, bytes, HUGE_PAGE_BYTES);
    }
    if (!start)
        return NULL;

    if (kind == SPAN_SMALL && !is_first_small) {
        spmt_os_use_huge_pages(start, bytes, true);
        span_list_insert(&pool->huge_regions, new_span(heap, kind, start, bytes), NULL);
    }
    pool->mapped_bytes += bytes;
    return coalesce(heap, new_span(heap, kind, start, bytes));
}

static struct span *find_free(const struct page_pool *pool, size_t bytes)
{
    struct span *span = free_runs_fit(&pool->dirty, bytes);
    return span ? span : free_runs_fit(&pool->clean, bytes);
}

/* Takes `bytes` from a free span, at `offset`. */
static struct span *carve(struct page_heap *heap, struct span *span, size_t offset, size_t bytes)
{
    remove_free(heap, span);
    if (offset > 0) {
        struct span *before = span;
        span = split(heap, before, offset);
        add_free(heap, before);
    }
    if (span->bytes > bytes)
        add_free(heap, split(heap, span, bytes));
    span->is_free = false;
    map_ends(span);
    heap->pools[span->kind].used_bytes += bytes;
    return span;
}

/* Starts at the dirty pages if there is room, since they cost no page faults. */
static size_t best_offset(const struct span *span, size_t needed, size_t alignment)
{
    size_t offset = span->dirty.from ? (size_t)(span->dirty.from - span->start) : 0;
    if (offset > span->bytes - needed)
        offset = span->bytes - needed;
    return offset + (-(uintptr_t)(span->start + offset) & (alignment - 1));
}

static struct span *take_pooled(struct page_heap *heap, enum span_kind kind, size_t bytes,
                                size_t alignment)
{
    const size_t needed = bytes + alignment - PAGE_BYTES;
    struct span *span = find_free(&heap->pools[kind], needed);
    if (!span && needed <= MAX_POOLED_BYTES)
        span = grow(heap, kind, needed);
    /* With the OS out of memory, the other kind's pages will do. */
    if (!span)
        span = find_free(&heap->pools[kind == SPAN_SMALL ? SPAN_LARGE : SPAN_SMALL], needed);
    return span ? carve(heap, span, best_offset(span, needed, alignment), bytes) : NULL;
}

static struct span *take_mapped(struct page_heap *heap, size_t bytes, size_t alignment)
{
    char *start = map_covered(heap, bytes, alignment);
    if (!start)
        return NULL;
    struct span *span = new_span(heap, SPAN_MAPPED, start, bytes);
    pagemap_set(start, span, 0);
    heap->mapped_alone_bytes += bytes;
    return span;
}

struct span *spmt_pages_take(struct page_heap *heap, enum span_kind kind, size_t bytes,
                             size_t alignment)
{
    enum { MOST_NEW_SPANS = 4 }; /* a region, its record, and the two ends that are cut off */
    struct span *span = NULL;
    lock_acquire(&heap->lock);
    if (reserve_spans(heap, MOST_NEW_SPANS)) {
        if (bytes + alignment - PAGE_BYTES > MAX_POOLED_BYTES)
            span = take_mapped(heap, bytes, alignment);
        if (!span)
            span = take_pooled(heap, kind, bytes, alignment);
        after_growth(heap);
    }
    lock_release(&heap->lock);
    return span;
}

void spmt_pages_give(struct page_heap *heap, struct span *span)
{
    const bool is_mapped = span->kind == SPAN_MAPPED;
    if (is_mapped) {
        pagemap_set(span->start, NULL, 0);
        spmt_os_unmap(span->start, span->bytes);
    }
    lock_acquire(&heap->lock);
    if (is_mapped) {
        heap->mapped_alone_bytes -= span->bytes;
        delete_span(heap, span);
    } else {
        free_used_span(heap, span);
    }
    lock_release(&heap->lock);
}

/* Resizing. */

static bool resize_pooled(struct page_heap *heap, struct span *span, size_t bytes)
{
    if (!reserve_spans(heap, 1))
        return false;
    if (bytes < span->bytes) {
        struct span *rest = split(heap, span, bytes);
        map_ends(span);
        free_used_span(heap, rest);
        return true;
    }
    struct span *after = free_neighbour(span, span_end(span));
    if (!after || span->bytes + after->bytes < bytes)
        return false;
    map_ends(join(heap, span, carve(heap, after, 0, bytes - span->bytes)));
    return true;
}

static bool resize_mapped(struct page_heap *heap, struct span *span, size_t bytes)
{
    /* Each move rewrites the page tables, so leave room to grow into. It costs no memory. */
    if (bytes > span->bytes)
        bytes = larger(bytes, round_up(span->bytes + span->bytes / 8, PAGE_BYTES));
    struct leaf *leaf = spmt_pagemap_new_leaf(); /* a move cannot be taken back for want of one */
    if (!leaf)
        return false;
    pagemap_set(span->start, NULL, 0); /* before another thread can map these addresses */
    char *start = spmt_os_remap(span->start, span->bytes, bytes);
    if (start) {
        heap->mapped_alone_bytes += bytes - span->bytes;
        span->start = start;
        span->bytes = bytes;
    }
    spmt_pagemap_offer_leaf(leaf, span->start);
    pagemap_set(span->start, span, 0);
    return start != NULL;
}

bool spmt_pages_resize(struct page_heap *heap, struct span *span, size_t bytes)
{
    if (bytes == span->bytes)
        return true;
    lock_acquire(&heap->lock);
    const bool resized = span->kind == SPAN_MAPPED ? resize_mapped(heap, span, bytes)
                                                   : resize_pooled(heap, span, bytes);
    after_growth(heap);
    lock_release(&heap->lock);
    return resized;
}

size_t spmt_pages_trim(struct page_heap *heap)
{
    lock_acquire(&heap->lock);
    const size_t released = dirty_bytes(heap);
    release_down_to(heap, 0);
    lock_release(&heap->lock);
    return released;
}

void spmt_pages_add_totals(struct page_heap *heap, struct page_totals *totals)
{
    lock_acquire(&heap->lock);
    totals->mapped += heap->pools[SPAN_SMALL].mapped_bytes + heap->pools[SPAN_LARGE].mapped_bytes;
    totals->used += used_bytes(heap) - heap->mapped_alone_bytes;
    totals->dirty += dirty_bytes(heap);
    totals->mapped_alone += heap->mapped_alone_bytes;
    lock_release(&heap->lock);
}
