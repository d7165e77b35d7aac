/* Address space that costs memory only where it is touched, and never moves. */
#ifndef LIBSPMT_PLATFORM_PAGES_H
#define LIBSPMT_PLATFORM_PAGES_H

#include <stddef.h>
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

/* Zeroed, or NULL. */
static inline void *pages_reserve(size_t bytes)
{
    void *const pages = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
                             MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    return pages == MAP_FAILED ? NULL : pages;
}

/* The same, for an array that is mostly short and sometimes long. Beyond its first pages it asks
 * for huge ones, since a fault can cost far more than filling the page. */
static inline void *pages_reserve_for_growth(size_t bytes)
{
    enum { HUGE_PAGE = 2 << 20, LEAD = 256 << 10 };
    if (bytes < LEAD + HUGE_PAGE)
        return pages_reserve(bytes);
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    const size_t kept = (bytes + page - 1) / page * page;
    char *const pages = pages_reserve(kept + HUGE_PAGE);
    if (!pages)
        return NULL;
    const size_t skipped = -((uintptr_t)pages + LEAD) % HUGE_PAGE;
    if (skipped)
        munmap(pages, skipped);
    munmap(pages + skipped + kept, HUGE_PAGE - skipped);
    madvise(pages + skipped + LEAD, kept - LEAD, MADV_HUGEPAGE);
    return pages + skipped;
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
