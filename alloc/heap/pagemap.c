/* The page map's root, and the making of its leaves. */
#include "alloc/heap/pagemap.h"

#include "alloc/heap/os.h"

volatile AO_t spmt_pagemap[LEAVES];

struct leaf *spmt_pagemap_new_leaf(void)
{
    struct leaf *leaf = spmt_os_map(sizeof *leaf, PAGE_BYTES, ANY_NODE);
    if (leaf)
        spmt_os_use_huge_pages(leaf, sizeof *leaf, false);
    return leaf;
}

void spmt_pagemap_offer_leaf(struct leaf *leaf, const char *address)
{
    if (!AO_compare_and_swap_full(pagemap_root(address), 0, (AO_t)leaf))
        spmt_os_unmap(leaf, sizeof *leaf);
}

bool spmt_pagemap_cover(const char *start, size_t bytes)
{
    const size_t leaf_bytes = (size_t)1 << LEAF_BITS;
    for (const char *address = start - (uintptr_t)start % leaf_bytes; address < start + bytes;
         address += leaf_bytes) {
        if (pagemap_leaf(address))
            continue;
        struct leaf *leaf = spmt_pagemap_new_leaf();
        if (!leaf)
            return false;
        spmt_pagemap_offer_leaf(leaf, address);
    }
    return true;
}
