/* A program's own definitions take the place of glibc's, in every library and in glibc itself. */
#include "tests/faults/refusals.h"

#include <atomic_ops.h>
#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

static volatile AO_t requests, first_refused = SIZE_MAX, last_refused;
static volatile AO_t blocks, mapped_bytes, threads;

/* glibc keeps a block with each stack that it saves for later threads. Those are not counted. */
static _Thread_local volatile bool is_managing_threads;

void refuse_request(size_t nth, bool lasts)
{
    AO_store(&requests, 0);
    AO_store(&last_refused, lasts ? SIZE_MAX : nth);
    AO_store(&first_refused, nth);
}

bool stop_refusing(void)
{
    const bool has_refused = AO_load(&requests) >= AO_load(&first_refused);
    AO_store(&first_refused, SIZE_MAX);
    return has_refused;
}

Holdings holdings(void)
{
    return (Holdings){AO_load(&blocks), AO_load(&mapped_bytes), AO_load(&threads)};
}

static bool is_granted(void)
{
    const AO_t number = AO_fetch_and_add1(&requests) + 1;
    if (number < AO_load(&first_refused) || number > AO_load(&last_refused))
        return true;
    errno = ENOMEM;
    return false;
}

static void *counted(void *block, int change)
{
    if (block && !is_managing_threads)
        AO_fetch_and_add(&blocks, change);
    return block;
}

static size_t in_pages(size_t bytes)
{
    const size_t page = sysconf(_SC_PAGESIZE);
    return (bytes + page - 1) / page * page;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
#define INTERPOSED __attribute__((visibility("default")))

void *__libc_malloc(size_t bytes);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *block, size_t bytes);
void *__libc_memalign(size_t alignment, size_t bytes);
void __libc_free(void *block);

INTERPOSED void *malloc(size_t bytes)
{
    return is_granted() ? counted(__libc_malloc(bytes), 1) : NULL;
}

INTERPOSED void *calloc(size_t count, size_t size)
{
    return is_granted() ? counted(__libc_calloc(count, size), 1) : NULL;
}

INTERPOSED void *realloc(void *block, size_t bytes)
{
    return is_granted() ? counted(__libc_realloc(block, bytes), !block) : NULL;
}

INTERPOSED void *aligned_alloc(size_t alignment, size_t bytes)
{
    return is_granted() ? counted(__libc_memalign(alignment, bytes), 1) : NULL;
}

INTERPOSED void free(void *block)
{
    __libc_free(counted(block, -1));
}

INTERPOSED void *mmap(void *place, size_t bytes, int access, int flags, int file, off_t offset)
{
    void *const start = is_granted()
                            ? (void *)syscall(SYS_mmap, place, bytes, access, flags, file, offset)
                            : MAP_FAILED;
    if (start != MAP_FAILED)
        AO_fetch_and_add(&mapped_bytes, in_pages(bytes));
    return start;
}

/* Nothing here asks for a fixed place. */
INTERPOSED void *mremap(void *start, size_t bytes, size_t new_bytes, int flags, ...)
{
    void *const moved =
        is_granted() ? (void *)syscall(SYS_mremap, start, bytes, new_bytes, flags) : MAP_FAILED;
    if (moved != MAP_FAILED)
        AO_fetch_and_add(&mapped_bytes, in_pages(new_bytes) - in_pages(bytes));
    return moved;
}

INTERPOSED int munmap(void *start, size_t bytes)
{
    AO_fetch_and_add(&mapped_bytes, -in_pages(bytes));
    return (int)syscall(SYS_munmap, start, bytes);
}

INTERPOSED int pthread_create(pthread_t *thread, const pthread_attr_t *attributes,
                              void *(*body)(void *), void *argument)
{
    __typeof__(pthread_create) *const create = dlsym(RTLD_NEXT, "pthread_create");
    is_managing_threads = true;
    const int error = is_granted() ? create(thread, attributes, body, argument) : EAGAIN;
    is_managing_threads = false;
    AO_fetch_and_add(&threads, !error);
    return error;
}

INTERPOSED int pthread_join(pthread_t thread, void **result)
{
    __typeof__(pthread_join) *const join = dlsym(RTLD_NEXT, "pthread_join");
    is_managing_threads = true;
    const int error = join(thread, result);
    is_managing_threads = false;
    AO_fetch_and_add(&threads, -!error);
    return error;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
