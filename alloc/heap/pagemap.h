/* The page map: from an address to its span, node and size class, with no lock.
 *
 * It is exact for every page of a span of small blocks, and for the first and last page of other
 * spans. Only a span's holder writes its entries. */
#ifndef ALLOC_HEAP_PAGEMAP_H
#define ALLOC_HEAP_PAGEMAP_H

#include "alloc/heap/span.h"

enum { ADDRESS_BITS = 48, LEAF_BITS = 30 };
enum { LEAVES = 1 << (ADDRESS_BITS - LEAF_BITS), LEAF_PAGES = 1 << (LEAF_BITS - PAGE_BITS) };

/* A tag is node * TAGS_PER_NODE + class, or 0 for a page that holds no small blocks. Tags lie
 * apart from the spans so that free() reads dense memory. */
enum { TAGS_PER_NODE = 256 };

struct leaf {
    uint16_t tags[LEAF_PAGES];
    struct span *spans[LEAF_PAGES];
};

extern volatile AO_t spmt_pagemap[LEAVES] __attribute__((visibility("hidden")));

/* Makes room for the entries of these addresses. False if memory is short. */
bool spmt_pagemap_cover(const char *start, size_t bytes);

/* The same for one address, in two steps, of which only the first can fail. The second frees the
 * leaf if it is not needed. */
struct leaf *spmt_pagemap_new_leaf(void);
void spmt_pagemap_offer_leaf(struct leaf *leaf, const char *address);

/* Linux gives out no higher address unless it is asked to. */
static inline volatile AO_t *pagemap_root(const void *address)
{
    return &spmt_pagemap[((uintptr_t)address >> LEAF_BITS) % LEAVES];
}

static inline struct leaf *pagemap_leaf(const void *address)
{
    return (struct leaf *)AO_load(pagemap_root(address));
}

static inline size_t pagemap_index(const void *address)
{
    return ((uintptr_t)address >> PAGE_BITS) % LEAF_PAGES;
}

static inline size_t pagemap_tag(const void *address)
{
    const struct leaf *leaf = pagemap_leaf(address);
    return leaf ? leaf->tags[pagemap_index(address)] : 0;
}

static inline struct span *pagemap_span(const void *address)
{
    const struct leaf *leaf = pagemap_leaf(address);
    return leaf ? leaf->spans[pagemap_index(address)] : NULL;
}

static inline void pagemap_set(const void *address, struct span *span, size_t tag)
{
    struct leaf *leaf = pagemap_leaf(address);
    leaf->spans[pagemap_index(address)] = span;
    leaf->tags[pagemap_index(address)] = tag;
}

#endif
