/* The profiler's state in one process: its record, its lock, and the functions that it wraps. */
#ifndef SPMT_HEAPPROF_PROCESS_H
#define SPMT_HEAPPROF_PROCESS_H

#include "alloc/heapprof/preload/machine.h"
#include "alloc/heapprof/record.h"

#pragma GCC visibility push(hidden)

/* The kernel zeroes this page in a child, however it was forked. So the child finds the lock
 * free, and each thread finds that it must start afresh. No fork handler is needed, and none
 * could take the lock safely: glibc takes its arenas' locks later, and maps under those. */
extern struct gate {
    _Alignas(PAGE_BYTES) AO_t generation;
    _Alignas(2 * CACHE_LINE) AO_TS_t lock;
} gate;

extern struct record *record;

/* What the program would have called without the profiler. */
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

/* Gives this process a record and opens the gate. Under the lock. False if out of memory. */
bool process_start(void);

/* Guards the regions, the shadow's shape, the sites and the survey. The allocator is never
 * called under it. False, and not locked, in a signal handler that interrupted the holder. */
bool process_lock(void);
void process_unlock(void);

/* Whether two addresses lie in one program or library. */
bool same_module(const void *a, const void *b);

#pragma GCC visibility pop

#endif
