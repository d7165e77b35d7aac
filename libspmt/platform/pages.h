/* Address space that costs memory only where it is touched, and never moves. */
#ifndef LIBSPMT_PLATFORM_PAGES_H
#define LIBSPMT_PLATFORM_PAGES_H

#include <stddef.h>
#include <sys/mman.h>

/* Zeroed, or NULL. */
static inline void *pages_reserve(size_t bytes)
{
    void *const pages = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
                             MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    return pages == MAP_FAILED ? NULL : pages;
}

static inline void pages_release(void *pages, size_t bytes)
{
    if (pages)
        munmap(pages, bytes);
}

/* Gives the memory back, and leaves the pages zeroed. */
static inline void pages_discard(void *pages, size_t bytes)
{
    madvise(pages, bytes, MADV_DONTNEED);
}

#endif
