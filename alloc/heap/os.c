/* mmap, mremap and madvise. */
#include "alloc/heap/os.h"

#include <elf.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "alloc/heap/span.h"
#include "alloc/sync/kernel.h"

#ifndef MADV_COLLAPSE
#define MADV_COLLAPSE 25
#endif

/* The name that is reserved to glibc, so that no program replaces it. */
unsigned long __getauxval(unsigned long type);

/* The first call comes before the first lock: see spmt_nodes_init(). */
size_t spmt_os_page_size(void)
{
    static volatile AO_t bytes;
    if (!AO_load(&bytes))
        AO_store(&bytes, __getauxval(AT_PAGESZ));
    return AO_load(&bytes);
}

static size_t limit_on(int resource)
{
    struct rlimit64 limit = {.rlim_cur = SIZE_MAX};
    KERNEL_CALL(prlimit64, 0, resource, 0, (long)&limit);
    return limit.rlim_cur;
}

size_t spmt_os_address_limit(void)
{
    return smaller(limit_on(RLIMIT_AS), limit_on(RLIMIT_DATA));
}

bool spmt_os_unmap(void *start, size_t bytes)
{
    return bytes == 0 || KERNEL_CALL(munmap, (long)start, bytes) == 0;
}

static void *address_or_null(long result)
{
    return kernel_refused(result) ? NULL : (void *)result;
}

static void *map(size_t bytes, size_t alignment, int access)
{
    const size_t page = spmt_os_page_size();
    const size_t slack = alignment > page ? alignment - page : 0;
    bytes = round_up(bytes, page);
    if (bytes + slack < bytes)
        return NULL;

    char *mapped = address_or_null(
        KERNEL_CALL(mmap, 0, bytes + slack, access, MAP_PRIVATE | MAP_ANONYMOUS, -1));
    if (!mapped)
        return NULL;
    const size_t before = -(uintptr_t)mapped & (alignment - 1);
    spmt_os_unmap(mapped, before);
    spmt_os_unmap(mapped + before + bytes, slack - before);
    return mapped + before;
}

void *spmt_os_map(size_t bytes, size_t alignment)
{
    return map(bytes, alignment, PROT_READ | PROT_WRITE);
}

void *spmt_os_reserve(size_t bytes, size_t alignment)
{
    return map(bytes, alignment, PROT_NONE);
}

bool spmt_os_commit(void *start, size_t bytes)
{
    return KERNEL_CALL(mprotect, (long)start, bytes, PROT_READ | PROT_WRITE) == 0;
}

void *spmt_os_remap(void *start, size_t bytes, size_t new_bytes)
{
    /* Linux never moves a mapping that shrinks, but an emulator does if it may. */
    const long flags = new_bytes > bytes ? MREMAP_MAYMOVE : 0;
    return address_or_null(KERNEL_CALL(mremap, (long)start, bytes, new_bytes, flags));
}

static bool advise(void *start, size_t bytes, int advice)
{
    return KERNEL_CALL(madvise, (long)start, bytes, advice) == 0;
}

bool spmt_os_release(void *start, size_t bytes)
{
    return advise(start, bytes, MADV_DONTNEED);
}

void spmt_os_use_huge_pages(void *start, size_t bytes, bool use)
{
    advise(start, bytes, use ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
}

/* A collapse ignores the system's setting, so that is read first. Its mark is in brackets. */
static bool system_wants_huge_pages(void)
{
    const long file =
        KERNEL_CALL(openat, AT_FDCWD, (long)"/sys/kernel/mm/transparent_hugepage/enabled",
                    O_RDONLY | O_CLOEXEC);
    if (kernel_refused(file))
        return false;
    char text[64];
    const long length = KERNEL_CALL(read, file, (long)text, sizeof text);
    KERNEL_CALL(close, file);
    for (long i = 0; i + 1 < length; i++)
        if (text[i] == '[')
            return text[i + 1] != 'n';
    return false;
}

void spmt_os_make_huge_page(void *start)
{
    enum { UNKNOWN, UNWANTED, WANTED };
    static volatile AO_t answer;
    if (AO_load(&answer) == UNKNOWN)
        AO_store(&answer, system_wants_huge_pages() ? WANTED : UNWANTED);
    if (AO_load(&answer) == WANTED)
        advise(start, HUGE_PAGE_BYTES, MADV_COLLAPSE);
}

/* free() has no other way to refuse, and to go on would lose or corrupt the program's data. */
void spmt_os_reject_block(void *block)
{
    char text[] = "libspmt: 0x0000000000000000 was freed already, or is not a block of this heap\n";
    char *digit = text + sizeof "libspmt: 0x0000000000000000" - 1;
    for (uintptr_t rest = (uintptr_t)block; rest; rest /= 16)
        *--digit = "0123456789abcdef"[rest % 16];
    KERNEL_CALL(write, STDERR_FILENO, (long)text, sizeof text - 1);
    abort();
}
