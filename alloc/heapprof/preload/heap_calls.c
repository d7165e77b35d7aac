/* Wraps C's heap functions. */
#include <errno.h>
#include <malloc.h>
#include <stdlib.h>

#include "alloc/heapprof/preload/image.h"
#include "alloc/heapprof/preload/observe.h"
#include "alloc/heapprof/preload/wrapped.h"

FAST_PATH void *inner(void *block)
{
    self.inner_block = block;
    return block;
}

OUT_OF_LINE static void *any_malloc(size_t size, const void *caller)
{
    void *block;
    if (!image_enter())
        return inner(wrapped.malloc(size));
    OBSERVE(CALL_MALLOC, block = wrapped.malloc(size));
    return observe_any_birth(CALL_MALLOC, block, size, BLOCK_PLAIN, caller);
}

OUT_OF_LINE static void *any_calloc(size_t nmemb, size_t size, const void *caller)
{
    void *block;
    if (!image_enter())
        return wrapped.calloc(nmemb, size);
    OBSERVE(CALL_CALLOC, block = wrapped.calloc(nmemb, size));
    return observe_any_birth(CALL_CALLOC, block, nmemb * size, BLOCK_PLAIN, caller);
}

OUT_OF_LINE static void any_free(void *block)
{
    if (!image_enter()) {
        observe_inner_death(block);
        wrapped.free(block);
        return;
    }
    self.record->calls[CALL_FREE].bytes += observe_any_death(block);
    OBSERVE(CALL_FREE, wrapped.free(block));
    thread_leave();
}

/* Most calls are of these three, so each has a short way for the usual case. */
EXPORTED void *malloc(size_t size)
{
    if (!thread_may_enter() || !observe_untimed(CALL_MALLOC))
        return any_malloc(size, CALLER);
    void *block = wrapped.malloc(size);
    return observe_birth(CALL_MALLOC, block, size, BLOCK_PLAIN, CALLER);
}

EXPORTED void free(void *ptr)
{
    struct plain_death death;
    if (!thread_may_enter() || !(death = observe_foresee_death(ptr)).slot ||
        !observe_untimed(CALL_FREE)) {
        any_free(ptr);
        return;
    }
    observe_plain_death(CALL_FREE, death);
    wrapped.free(ptr);
    thread_leave();
}

EXPORTED void *calloc(size_t nmemb, size_t size)
{
    const size_t bytes = nmemb * size;
    if (!thread_may_enter() || !observe_untimed(CALL_CALLOC))
        return any_calloc(nmemb, size, CALLER);
    void *block = wrapped.calloc(nmemb, size);
    return observe_birth(CALL_CALLOC, block, bytes, BLOCK_PLAIN, CALLER);
}

/* The old object leaves the shadow first, since its address may be reused at once. */
FAST_PATH void *resize(void *old_block, size_t size, const void *caller)
{
    void *block;
    struct object old;
    if (!image_enter())
        return wrapped.realloc(old_block, size);
    const bool known = shadow_take(old_block, &old);
    OBSERVE(CALL_REALLOC, block = wrapped.realloc(old_block, size));
    const bool failed = !block && size > 0;
    if (known && failed)
        shadow_put(old_block, old.size, old.slack, old.owner);
    else if (known)
        observe_end(old);
    if (block || failed)
        return observe_any_birth(CALL_REALLOC, block, size, BLOCK_SPECIAL, caller);
    self.record->emptied++;
    thread_leave();
    return NULL;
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
    if (!image_enter())
        return wrapped.posix_memalign(memptr, alignment, size);
    OBSERVE(CALL_POSIX_MEMALIGN, error = wrapped.posix_memalign(memptr, alignment, size));
    observe_any_birth(CALL_POSIX_MEMALIGN, error ? NULL : *memptr, size, BLOCK_SPECIAL, CALLER);
    return error;
}

EXPORTED void *aligned_alloc(size_t alignment, size_t size)
{
    void *block;
    if (!image_enter())
        return inner(wrapped.aligned_alloc(alignment, size));
    OBSERVE(CALL_ALIGNED_ALLOC, block = wrapped.aligned_alloc(alignment, size));
    return observe_any_birth(CALL_ALIGNED_ALLOC, block, size, BLOCK_SPECIAL, CALLER);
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
    if (!image_enter())
        return wrapped.memalign(alignment, size);
    OBSERVE(CALL_MEMALIGN, block = wrapped.memalign(alignment, size));
    return observe_any_birth(CALL_MEMALIGN, block, size, made_by(wrapped.memalign), CALLER);
}

EXPORTED void *valloc(size_t size)
{
    void *block;
    if (!image_enter())
        return wrapped.valloc(size);
    OBSERVE(CALL_VALLOC, block = wrapped.valloc(size));
    return observe_any_birth(CALL_VALLOC, block, size, made_by(wrapped.valloc), CALLER);
}

EXPORTED void *pvalloc(size_t size)
{
    void *block;
    if (!image_enter())
        return wrapped.pvalloc(size);
    OBSERVE(CALL_PVALLOC, block = wrapped.pvalloc(size));
    return observe_any_birth(CALL_PVALLOC, block, size, made_by(wrapped.pvalloc), CALLER);
}
