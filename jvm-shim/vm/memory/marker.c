/* A conservative marker, since a stale slot may lead to a free cell or half of an object. */
#include "memory/marker.h"

#include <gc/gc.h>
#include <gc/gc_inline.h>
#include <gc/gc_mark.h>

#include "base/object.h"
#include "base/permanent.h"
#include "memory/growth.h"

static LateBytes tally;

static bool may_be_in_heap(const void *word)
{
    return word >= GC_least_plausible_heap_addr && word < GC_greatest_plausible_heap_addr;
}

static void **push(void **top, void *object)
{
    if (!GC_is_marked(object)) {
        GC_set_mark_bit(object);
        __builtin_prefetch(object);
        *top++ = object;
    }
    return top;
}

static void **push_contents(void **top, void *const *object)
{
    size_t bytes;
    const int kind = GC_get_kind_and_size(object, &bytes);
    tally.all += bytes;
    tally.of_parents += ((const Object *)object)->owner ? 0 : bytes;
    if (kind == GC_I_PTRFREE)
        return top;
    /* The first field comes off the stack first, since what it leads to mostly lies next. */
    for (void *const *word = object + bytes / sizeof *word; word-- > object;) {
        if (may_be_in_heap(*word) && GC_base(*word) == *word)
            top = push(top, *word);
    }
    return top;
}

void mark_late(void *byte)
{
    static void **stack;
    void *const object = may_be_in_heap(byte) ? GC_base(byte) : NULL;
    if (!object || GC_is_marked(object))
        return;
    if (!stack)
        stack = permanent_reserve(heap_most_extent() / sizeof(Object) * sizeof *stack);
    for (void **top = push(stack, object); top > stack;)
        top = push_contents(top - 1, top[-1]);
}

LateBytes marker_take_tally(void)
{
    const LateBytes taken = tally;
    tally = (LateBytes){0};
    return taken;
}
