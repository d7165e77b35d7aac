/* Wraps C's heap functions. */
#include <errno.h>
#include <malloc.h>
#include <stdlib.h>

#include "alloc/heapprof/preload/observe.h"

FAST_PATH void *inner(void *block)
{
    self.inner_block = block;
    return block;
}

FAST_PATH void *leave_with(enum function function, void *block, size_t size, enum block_kind kind,
                           const void *caller)
{
    observe_birth(function, block, size, kind, caller);
    thread_leave();
    return block;
}

EXPORTED void *malloc(size_t size)
{
    void *block;
    if (!thread_enter())
        return inner(wrapped.malloc(size));
    OBSERVE(CALL_MALLOC, block = wrapped.malloc(size));
    return leave_with(CALL_MALLOC, block, size, BLOCK_PLAIN, CALLER);
}

EXPORTED void free(void *ptr)
{
    if (!thread_enter()) {
        observe_inner_death(ptr);
        wrapped.free(ptr);
        return;
    }
    self.record->calls[CALL_FREE].bytes += observe_death(ptr);
    OBSERVE(CALL_FREE, wrapped.free(ptr));
    thread_leave();
}

EXPORTED void *calloc(size_t nmemb, size_t size)
{
    void *block;
    if (!thread_enter())
        return wrapped.calloc(nmemb, size);
    OBSERVE(CALL_CALLOC, block = wrapped.calloc(nmemb, size));
    return leave_with(CALL_CALLOC, block, nmemb * size, BLOCK_PLAIN, CALLER);
}

/* The old object leaves the shadow first, since its address may be reused at once. */
FAST_PATH void *resize(void *old_block, size_t size, const void *caller)
{
    void *block;
    struct object old;
    if (!thread_enter())
        return wrapped.realloc(old_block, size);
    const bool known = shadow_take(old_block, &old);
    OBSERVE(CALL_REALLOC, block = wrapped.realloc(old_block, size));
    const bool failed = !block && size > 0;
    if (known && failed)
        shadow_put(old_block, old.size, old.slack, old.owner);
    else if (known)
        observe_end(old);
    if (block || failed)
        observe_birth(CALL_REALLOC, block, size, BLOCK_SPECIAL, caller);
    else
        self.record->emptied++;
    thread_leave();
    return block;
}

EXPORTED void *realloc(void *ptr, size_t size)
{
    return resize(ptr, size, CALLER);
}

EXPORTED void *reallocarray(void *ptr, size_t nmemb, size_t size)
{
    if (__builtin_mul_overflow(nmemb, size, &size)) {
        errno = ENOMEM;
        return NULL;
    }
    return resize(ptr, size, CALLER);
}

EXPORTED int posix_memalign(void **memptr, size_t alignment, size_t size)
{
    int error;
    if (!thread_enter())
        return wrapped.posix_memalign(memptr, alignment, size);
    OBSERVE(CALL_POSIX_MEMALIGN, error = wrapped.posix_memalign(memptr, alignment, size));
    leave_with(CALL_POSIX_MEMALIGN, error ? NULL : *memptr, size, BLOCK_SPECIAL, CALLER);
    return error;
}

EXPORTED void *aligned_alloc(size_t alignment, size_t size)
{
    void *block;
    if (!thread_enter())
        return inner(wrapped.aligned_alloc(alignment, size));
    OBSERVE(CALL_ALIGNED_ALLOC, block = wrapped.aligned_alloc(alignment, size));
    return leave_with(CALL_ALIGNED_ALLOC, block, size, BLOCK_SPECIAL, CALLER);
}

/* An allocator may lack the obsolete functions. Then the block is libc's, and not its to measure.
 */
static enum block_kind made_by(const void *function)
{
    return same_module(function, wrapped.malloc) ? BLOCK_SPECIAL : BLOCK_FOREIGN;
}

EXPORTED void *memalign(size_t alignment, size_t size)
{
    void *block;
    if (!thread_enter())
        return wrapped.memalign(alignment, size);
    OBSERVE(CALL_MEMALIGN, block = wrapped.memalign(alignment, size));
    return leave_with(CALL_MEMALIGN, block, size, made_by(wrapped.memalign), CALLER);
}

EXPORTED void *valloc(size_t size)
{
    void *block;
    if (!thread_enter())
        return wrapped.valloc(size);
    OBSERVE(CALL_VALLOC, block = wrapped.valloc(size));
    return leave_with(CALL_VALLOC, block, size, made_by(wrapped.valloc), CALLER);
}

EXPORTED void *pvalloc(size_t size)
{
    void *block;
    if (!thread_enter())
        return wrapped.pvalloc(size);
    OBSERVE(CALL_PVALLOC, block = wrapped.pvalloc(size));
    return leave_with(CALL_PVALLOC, block, size, made_by(wrapped.pvalloc), CALLER);
}
