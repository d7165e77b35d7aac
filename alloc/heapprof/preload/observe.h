/* The steps that every wrapper of a heap function is made of. */
#ifndef SPMT_HEAPPROF_OBSERVE_H
#define SPMT_HEAPPROF_OBSERVE_H

#include "alloc/heapprof/preload/shadow.h"
#include "alloc/heapprof/preload/thread.h"
#include "alloc/heapprof/preload/timer.h"

#pragma GCC visibility push(hidden)

/* Counts and runs a call, and times it if it is sampled. The call is written out twice so that
 * no unpredictable branch lies between the two readings of the timer. */
#define OBSERVE(function, call)                             \
    do {                                                    \
        self.record->calls[function].count++;               \
        if (sampler_due(&self.samplers.timing[function])) { \
            self.timer_start = timer_begin();               \
            call;                                           \
            observe_sample(function, timer_read());         \
        } else {                                            \
            call;                                           \
        }                                                   \
    } while (0)

/* Enters and counts a call that is not to be timed, for a thread that may enter. Else false. */
FAST_PATH bool observe_untimed(enum function function)
{
    if (sampler_due(&self.samplers.timing[function]))
        return false;
    self.record->calls[function].count++;
    self.pass = PASS_INSIDE;
    return true;
}

SLOW_PATH void observe_sample(enum function function, uint64_t timer_stop);
void observe_cost(enum function function, uint64_t cost, unsigned weight);

/* What the allocator can be asked about a block. */
enum block_kind {
    BLOCK_FOREIGN, /* nothing: it is not the allocator's */
    BLOCK_SPECIAL, /* its usable size, which alignment or resizing has affected */
    BLOCK_PLAIN    /* its usable size, which follows from the size requested */
};

/* For each small size, the slot of thread 0's object; 0 until the size's slack has been learnt. */
extern unsigned plain_slots[LARGE];

/* After an allocation, which may have failed. Leaves the call, and returns `block`. */
void *observe_any_birth(enum function function, void *block, size_t size, enum block_kind kind,
                        const void *caller);

/* Finishes observe_birth() when the books are out of bounds, or a stack is due. */
void *observe_notable_birth(void *block, size_t size, const void *caller);

/* Books the end of an object that is out of the shadow already. */
void observe_end(struct object object);

/* Returns the size of the object, if there was one. */
size_t observe_any_death(const void *block);

/* The same as observe_any_birth(), but quick for a small plain block. Each slow path is a tail
 * call, so that the fast one saves few registers. */
FAST_PATH void *observe_birth(enum function function, void *block, size_t size,
                              enum block_kind kind, const void *caller)
{
    if (UNLIKELY(kind != BLOCK_PLAIN || size >= LARGE))
        return observe_any_birth(function, block, size, kind, caller);
    const unsigned plain = AO_int_load(&plain_slots[size]);
    unsigned *slot = shadow_slot(block);
    if (UNLIKELY(!slot || !(plain & ~*slot & SLOT_LIVE)))
        return observe_any_birth(function, block, size, kind, caller);
    AO_int_store(slot, plain | self.own_slot);
    self.record->calls[function].bytes += size;
    const change pending = self.pending + change_of(1, size);
    thread_set_pending(pending);
    if (sampler_due(&self.samplers.stacks[0]) || UNLIKELY(pending > self.high))
        return observe_notable_birth(block, size, caller);
    thread_leave();
    return block;
}

/* The end of a small object of this thread's own, within the bounds of its books. */
struct plain_death {
    unsigned *slot; /* NULL if the release is any other */
    size_t size;
    change pending;
};

FAST_PATH struct plain_death observe_foresee_death(const void *block)
{
    unsigned *slot = shadow_slot(block);
    if (UNLIKELY(!slot))
        return (struct plain_death){0};
    const size_t size = shadow_size_if_like(*slot, self.own_slot);
    if (UNLIKELY(size >= LARGE))
        return (struct plain_death){0};
    const change pending = self.pending - change_of(1, size);
    return (struct plain_death){UNLIKELY(pending < self.low) ? NULL : slot, size, pending};
}

FAST_PATH void observe_plain_death(enum function function, struct plain_death death)
{
    self.record->calls[function].bytes += death.size;
    thread_set_pending(death.pending);
    AO_int_store(death.slot, 0);
}

/* Before a release: afterwards the address may be another thread's. */
FAST_PATH void observe_death(enum function function, const void *block)
{
    const struct plain_death death = observe_foresee_death(block);
    if (death.slot)
        observe_plain_death(function, death);
    else
        self.record->calls[function].bytes += observe_any_death(block);
}

/* A release inside another call is not counted, but may end an object: a new-handler's does. */
FAST_PATH void observe_inner_death(const void *block)
{
    if (self.pass == PASS_INSIDE && self.record)
        observe_any_death(block);
}

#pragma GCC visibility pop

#endif
