/* mmap, mremap and madvise. */
#include "alloc/heap/os.h"

#include <errno.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/mman.h>

#include "alloc/heap/span.h"
#include "alloc/heap/topology.h"

size_t spmt_os_page_size(void)
{
    return getauxval(AT_PAGESZ);
}

void spmt_os_unmap(void *start, size_t bytes)
{
    const int saved = errno;
    if (bytes > 0)
        munmap(start, bytes);
    errno = saved;
}

void *spmt_os_map(size_t bytes, size_t alignment, int node)
{
    const size_t page = spmt_os_page_size();
    const size_t slack = alignment > page ? alignment - page : 0;
    bytes = round_up(bytes, page);
    if (bytes + slack < bytes)
        return NULL;

    const int saved = errno;
    char *mapped =
        mmap(NULL, bytes + slack, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    errno = saved;
    if (mapped == MAP_FAILED)
        return NULL;

    const size_t before = -(uintptr_t)mapped & (alignment - 1);
    spmt_os_unmap(mapped, before);
    spmt_os_unmap(mapped + before + bytes, slack - before);
    if (node != ANY_NODE)
        spmt_topology_place(mapped + before, bytes, node);
    return mapped + before;
}

void *spmt_os_remap(void *start, size_t bytes, size_t new_bytes)
{
    const int saved = errno;
    void *moved = mremap(start, bytes, new_bytes, MREMAP_MAYMOVE);
    errno = saved;
    return moved == MAP_FAILED ? NULL : moved;
}

static bool advise(void *start, size_t bytes, int advice)
{
    const int saved = errno;
    const bool taken = madvise(start, bytes, advice) == 0;
    errno = saved;
    return taken;
}

/* The OS takes neither locked pages, nor parts of its own pages where those are larger. */
void spmt_os_release(char *start, size_t bytes)
{
    const size_t page = spmt_os_page_size();
    const size_t head = -(uintptr_t)start & (page - 1);
    const size_t body = bytes > head ? (bytes - head) & ~(page - 1) : 0;
    if (body > 0 && advise(start + head, body, MADV_DONTNEED)) {
        memset(start, 0, head);
        memset(start + head + body, 0, bytes - head - body);
    } else {
        memset(start, 0, bytes);
    }
}

void spmt_os_use_huge_pages(void *start, size_t bytes, bool use)
{
    advise(start, bytes, use ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
}
