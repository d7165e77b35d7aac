/* The machine stack that a child runs on, and all else that it owns outside the runtime.
 *
 * A machine stack cannot be copied, but it can change threads. So a child may stop anywhere, even
 * deep in a call: after the commit, its parent switches to the fiber and finishes that call. */
#ifndef NATIVE_FIBER_H
#define NATIVE_FIBER_H

#include "libspmt/native/effects.h"
#include "libspmt/native/runner.h"

typedef struct Fiber {
    void *suspended, *resumer; /* Stack pointers. */
    char *stack;               /* Its low end. */
    size_t stack_bytes;

    /* What the child did, for its parent. */
    unsigned float_flags;
    int64_t worth;   /* About how long the parent would have taken over it. */
    long iterations; /* Those begun, of the loop that it was forked in. */
    spmt_stop stop;
    bool has_read_ahead;
    bool has_journal;      /* Then it is never resumed, and has no other effects. */
    Conditions conditions; /* Those that the journal takes for granted. */
    int64_t replayed_at;
    Effects effects;
    Journal journal;
} Fiber;

/* Once, before the rest. False if memory is short. */
bool fibers_start(void);
/* After the rest, when all have been put. */
void fibers_end(void);

/* A fiber whose first resumption calls `function`. NULL if memory is short. */
Fiber *fiber_get(size_t stack_bytes, void (*function)(void));
/* From any thread, though not from the fiber itself. */
void fiber_put(Fiber *fiber);

/* Forgets where it was suspended. */
void fiber_restart(Fiber *fiber, void (*function)(void));

/* Returns when the fiber suspends itself, or its function returns. */
void fiber_resume(Fiber *fiber);
void fiber_suspend(Fiber *fiber);

/* Gives back the memory of a stack that may have overflowed. */
void fiber_discard_stack(const Fiber *fiber);

#endif
