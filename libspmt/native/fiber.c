/* Fibers: their memory, which is recycled, and the switches to and from them. */
#include "libspmt/native/fiber.h"

#include <spmt/recycler.h>
#include <sys/mman.h>

#include "libspmt/native/machine.h"

enum { GUARD_BYTES = 1 << 20, PAGES = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE };

/* A recursion along a list holds a fiber for each commit, and must leave the program its share of
 * the mappings that the system allows. */
enum { MOST_FIBERS = 1024 };

static spmt_recycler *fibers;
static volatile AO_t fiber_count;

static void *create(void *context)
{
    (void)context;
    if (AO_load(&fiber_count) >= MOST_FIBERS)
        return NULL;
    void *const fiber = mmap(NULL, sizeof(Fiber), PROT_READ | PROT_WRITE, PAGES, -1, 0);
    if (fiber == MAP_FAILED)
        return NULL;
    AO_fetch_and_add1(&fiber_count);
    return fiber;
}

static void release_stack(Fiber *fiber)
{
    if (fiber->stack)
        munmap(fiber->stack - GUARD_BYTES, fiber->stack_bytes + (size_t)2 * GUARD_BYTES);
    fiber->stack = NULL;
    fiber->stack_bytes = 0;
}

static void destroy(void *fiber, void *context)
{
    (void)context;
    release_stack(fiber);
    munmap(fiber, sizeof(Fiber));
    AO_fetch_and_sub1(&fiber_count);
}

bool fibers_start(void)
{
    if (!fibers)
        fibers = spmt_recycler_create(&(spmt_recycler_config){
            .create = create, .destroy = destroy, .block_size = 1, .pool_limit = 64});
    return fibers != NULL;
}

void fibers_end(void)
{
    spmt_recycler_destroy(fibers);
    fibers = NULL;
}

static bool reserve_stack(Fiber *fiber, size_t bytes)
{
    if (fiber->stack_bytes >= bytes)
        return true;
    release_stack(fiber);
    char *const pages = mmap(NULL, bytes + (size_t)2 * GUARD_BYTES, PROT_NONE, PAGES, -1, 0);
    if (pages == MAP_FAILED)
        return false;
    fiber->stack = pages + GUARD_BYTES;
    fiber->stack_bytes = bytes;
    if (mprotect(fiber->stack, bytes, PROT_READ | PROT_WRITE) == 0) {
        madvise(fiber->stack, bytes, MADV_NOHUGEPAGE);
        return true;
    }
    release_stack(fiber);
    return false;
}

Fiber *fiber_get(size_t stack_bytes, void (*function)(void))
{
    Fiber *const fiber = spmt_recycler_get(fibers);
    if (!fiber || !reserve_stack(fiber, stack_bytes)) {
        fiber_put(fiber);
        return NULL;
    }
    fiber_restart(fiber, function);
    fiber->iterations = 0;
    fiber->has_read_ahead = false;
    effects_clear(&fiber->effects);
    return fiber;
}

void fiber_restart(Fiber *fiber, void (*function)(void))
{
    fiber->suspended = prepare_stack(fiber->stack + fiber->stack_bytes, function, &fiber->resumer);
}

void fiber_put(Fiber *fiber)
{
    if (fiber && fiber->has_journal)
        journal_close(&fiber->journal);
    spmt_recycler_put(fibers, fiber);
}

void fiber_resume(Fiber *fiber)
{
    switch_stack(&fiber->resumer, fiber->suspended);
}

void fiber_suspend(Fiber *fiber)
{
    switch_stack(&fiber->suspended, fiber->resumer);
}

void fiber_discard_stack(const Fiber *fiber)
{
    madvise(fiber->stack, fiber->stack_bytes, MADV_DONTNEED);
}
