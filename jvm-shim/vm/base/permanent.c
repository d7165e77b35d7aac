/* Hands out permanent memory from two reserved regions. */
#include "base/permanent.h"

#include <atomic_ops.h>
#include <gc/gc_mark.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include "base/failure.h"

enum { HUGE_PAGE = 2 << 20 };

typedef struct Region {
    char *base;
    size_t size;
    AO_t used;
} Region;

static Region metadata, roots;

size_t address_space_share(size_t wanted, size_t parts)
{
    struct rlimit limit;
    const bool is_short = getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur / parts < wanted;
    return is_short ? limit.rlim_cur / parts : wanted;
}

void *permanent_reserve(size_t bytes)
{
    void *const memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
                              MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (memory == MAP_FAILED)
        vm_fail("cannot reserve %zu MB of address space", bytes >> 20);
    return memory;
}

void permanent_start(void)
{
    metadata.size = address_space_share((size_t)4 << 30, 8);
    roots.size = address_space_share(256 << 20, 64);
    roots.base = permanent_reserve(roots.size);
    metadata.base = permanent_reserve(metadata.size + HUGE_PAGE);
    metadata.base += -(uintptr_t)metadata.base % HUGE_PAGE;
    /* Booting fills megabytes of this, and page faults would be much of its time. */
    madvise(metadata.base, metadata.size, MADV_HUGEPAGE);
}

static void *take(Region *region, size_t bytes)
{
    bytes = (bytes + 7) & ~(size_t)7;
    const size_t start = AO_fetch_and_add(&region->used, bytes);
    if (start + bytes > region->size)
        vm_fail("out of memory for classes, which are never unloaded");
    return region->base + start;
}

void *permanent_allocate(size_t bytes)
{
    return take(&metadata, bytes);
}

void *permanent_copy(const void *bytes, size_t length)
{
    return memcpy(permanent_allocate(length), bytes, length);
}

void *permanent_allocate_roots(size_t bytes)
{
    return take(&roots, bytes);
}

Object *permanent_keep(Object *object)
{
    if (object)
        *(Object **)permanent_allocate_roots(sizeof object) = object;
    return object;
}

void permanent_push_roots(void)
{
    GC_push_all(roots.base, roots.base + AO_load(&roots.used));
}
