/* Size classes: steps of 16 bytes up to 128, then eight to each doubling, so that rounding wastes
 * under a ninth. Larger blocks are runs of pages, which waste no more. */
#ifndef ALLOC_HEAP_CLASSES_H
#define ALLOC_HEAP_CLASSES_H

#include <stddef.h>
#include <stdint.h>

enum {
    MIN_ALIGNMENT = 16,
    MAX_SMALL = 32 << 10,
    CLASSES = 73, /* class 0 stands for "not a small block" */
};

struct size_class {
    uint32_t size;
    uint32_t reciprocal; /* offset * reciprocal >> 32 is offset / size, within a span */
    uint16_t span_pages;
    uint16_t span_blocks;
    uint16_t cache_blocks; /* the most that one thread keeps */
};

#pragma GCC visibility push(hidden)
extern struct size_class spmt_classes[CLASSES];
extern uint8_t spmt_class_by_size[MAX_SMALL / MIN_ALIGNMENT + 1];
#pragma GCC visibility pop

void spmt_classes_init(void);

/* For sizes up to MAX_SMALL. Gives class 0 until spmt_classes_init() has run. */
static inline size_t class_of_size(size_t bytes)
{
    return spmt_class_by_size[(bytes + MIN_ALIGNMENT - 1) / MIN_ALIGNMENT];
}

#endif
