/* A node's page heap: it splits and coalesces spans, and trades pages with the OS. Every call is
 * safe from any thread, takes only this node's lock, and preserves errno. */
#ifndef ALLOC_HEAP_PAGES_H
#define ALLOC_HEAP_PAGES_H

#include "alloc/heap/freeruns.h"

/* The spans of one kind. */
struct page_pool {
    struct free_runs dirty, clean;
    size_t mapped_bytes, used_bytes, dirty_bytes;
    struct span_list huge_regions; /* where huge pages were asked for */
};

/* Zeroed, with `node` set, it is ready. */
struct page_heap {
    _Alignas(CACHE_LINE) struct lock lock;
    int node;
    size_t peak_bytes; /* of used and dirty pages together, to within a sixteenth */
    struct span_list spare_spans;
    struct range unused_spans;
    struct page_pool pools[2]; /* SPAN_SMALL and SPAN_LARGE */
    size_t mapped_alone_bytes; /* in SPAN_MAPPED spans */
};

struct page_totals {
    size_t mapped, used, dirty, mapped_alone;
};

/* Returns a span of SPAN_SMALL or SPAN_LARGE, or NULL. `bytes` and `alignment` are whole pages,
 * and at most PTRDIFF_MAX. A very large span comes back as SPAN_MAPPED. */
struct span *spmt_pages_take(struct page_heap *heap, enum span_kind kind, size_t bytes,
                             size_t alignment);
void spmt_pages_give(struct page_heap *heap, struct span *span);

/* Tries to resize a large or mapped span without copying. A mapped one may move. */
bool spmt_pages_resize(struct page_heap *heap, struct span *span, size_t bytes);

/* Gives the OS all free pages, and returns how many bytes. */
size_t spmt_pages_trim(struct page_heap *heap);

void spmt_pages_add_totals(struct page_heap *heap, struct page_totals *totals);

#endif
