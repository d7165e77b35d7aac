/* The steps that every wrapper of a heap function is made of. */
#ifndef SPMT_HEAPPROF_OBSERVE_H
#define SPMT_HEAPPROF_OBSERVE_H

#include "alloc/heapprof/preload/thread.h"

#pragma GCC visibility push(hidden)

#define CALLER __builtin_return_address(0)

/* Counts and runs a call, and times it if it is sampled. The call is written out twice so that
 * no unpredictable branch lies between the two readings of the timer. */
#define OBSERVE(function, call)                                                            \
    do {                                                                                   \
        if (UNLIKELY(++self.record->calls[function].count >= self.timing[function].due)) { \
            observe_before_timing();                                                       \
            self.timer_start = machine_cycles();                                           \
            call;                                                                          \
            observe_sample(function, machine_cycles());                                    \
        } else {                                                                           \
            call;                                                                          \
        }                                                                                  \
    } while (0)

SLOW_PATH void observe_before_timing(void);
SLOW_PATH void observe_sample(enum function function, uint64_t timer_stop);
void observe_cost(enum function function, uint64_t cycles, unsigned weight);

/* What the allocator can be asked about a block. */
enum block_kind {
    BLOCK_FOREIGN, /* nothing: it is not the allocator's */
    BLOCK_SPECIAL, /* its usable size, which alignment or resizing has affected */
    BLOCK_PLAIN    /* its usable size, which follows from the size requested */
};

/* For each small size, a slot without an owner; 0 until the size's slack has been learnt. */
extern unsigned short plain_slots[LARGE];

void observe_any_birth(enum function function, void *block, size_t size, enum block_kind kind,
                       const void *caller);

/* Books the end of an object that is out of the shadow already. */
void observe_end(struct object object);

/* Returns the size of the object, if there was one. */
size_t observe_any_death(const void *block);

/* After an allocation, which may have failed. */
FAST_PATH void observe_birth(enum function function, void *block, size_t size, enum block_kind kind,
                             const void *caller)
{
    const unsigned plain =
        kind == BLOCK_PLAIN && size < LARGE ? AO_short_load(&plain_slots[size]) : 0;
    unsigned *slot = shadow_slot(block);
    if (UNLIKELY(!plain || !slot || *slot & SLOT_LIVE)) {
        observe_any_birth(function, block, size, kind, caller);
        return;
    }
    AO_int_store(slot, plain | self.own_slot);
    self.record->calls[function].bytes += size;
    thread_set_pending(self.pending + change_of(1, size));
    if (UNLIKELY(self.pending > self.high))
        thread_book(0, 0);
    if (sampler_due(&self.stacks[0]))
        sites_sample(caller, size, sampler_next_stack(0));
}

/* Before a release: afterwards the address may be another thread's. Returns the object's size. */
FAST_PATH size_t observe_death(const void *block)
{
    unsigned *slot = shadow_slot(block);
    if (UNLIKELY(!slot))
        return 0;
    const unsigned word = *slot, size = shadow_small_size(word);
    const change pending = self.pending - change_of(1, size);
    if (UNLIKELY((word & SLOT_OWNER_AND_LIVE) != self.own_slot || size == LARGE ||
                 pending < self.low))
        return observe_any_death(block);
    AO_int_store(slot, 0);
    thread_set_pending(pending);
    return size;
}

/* A release inside another call is not counted, but may end an object: a new-handler's does. */
FAST_PATH void observe_inner_death(const void *block)
{
    if (self.pass == PASS_INSIDE && self.record)
        observe_any_death(block);
}

#pragma GCC visibility pop

#endif
