/* What the program would have called without the profiler. */
#ifndef SPMT_HEAPPROF_WRAPPED_H
#define SPMT_HEAPPROF_WRAPPED_H

#include <stdbool.h>
#include <stddef.h>

#pragma GCC visibility push(hidden)

extern struct wrapped {
    void *(*malloc)(size_t);
    void (*free)(void *);
    size_t (*usable_size)(void *); /* NULL unless it is this malloc's own */
    void *(*calloc)(size_t, size_t);
    void *(*realloc)(void *, size_t);
    int (*posix_memalign)(void **, size_t, size_t);
    void *(*aligned_alloc)(size_t, size_t);
    void *(*memalign)(size_t, size_t);
    void *(*valloc)(size_t);
    void *(*pvalloc)(size_t);
    void *(*mmap)(void *, size_t, int, int, int, long);
    int (*munmap)(void *, size_t);
    void *(*mremap)(void *, size_t, size_t, int, ...);
    int (*mprotect)(void *, size_t, int);
    long (*syscall)(long, ...);
} wrapped;

void wrapped_find(void);

/* The path of the library that malloc comes from. */
const char *wrapped_allocator(void);

/* Whether two addresses lie in one program or library. */
bool same_module(const void *a, const void *b);

#pragma GCC visibility pop

#endif
