/* Memory from Linux. Every call is safe from any thread, and preserves errno. */
#ifndef ALLOC_HEAP_OS_H
#define ALLOC_HEAP_OS_H

#include <stdbool.h>
#include <stddef.h>

enum { ANY_NODE = -1, HUGE_PAGE_BYTES = 2 << 20 };

size_t spmt_os_page_size(void);

/* Returns zeroed memory whose pages will come from `node`, or NULL. */
void *spmt_os_map(size_t bytes, size_t alignment, int node);
void spmt_os_unmap(void *start, size_t bytes);

/* Resizes a mapping without copying its pages. Returns where it now is, or NULL. */
void *spmt_os_remap(void *start, size_t bytes, size_t new_bytes);

/* Gives the pages back, but keeps the addresses. They then read as zero, even where the OS would
 * not take them. */
void spmt_os_release(char *start, size_t bytes);

void spmt_os_use_huge_pages(void *start, size_t bytes, bool use);

#endif
