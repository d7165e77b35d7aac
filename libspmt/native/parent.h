/* One of the program's threads. It runs plain code, and finishes the fibers of its children. */
#ifndef NATIVE_PARENT_H
#define NATIVE_PARENT_H

#include "libspmt/native/grain.h"
#include "libspmt/native/pace.h"
#include "libspmt/native/runner.h"

typedef struct Parent {
    Runner runner;
    _Alignas(64) spmt_context context;
    spmt_parent *attachment; /* NULL until it first wants a child. */
    bool is_alone;           /* It never will have one. */
    bool is_running;         /* As far as the runtime knows: it is inside a loop that has polled. */
    bool should_offer;       /* A worker has just been freed, and may not have asked yet. */
    bool distrusts_read_only;
    volatile AO_t doubts;     /* Children yet to end before one may read ahead again. */
    volatile AO_t conflicts;  /* How many have been found. */
    volatile AO_t calm_since; /* When it attached, or a conflict last recurred. */
    Round round;              /* Of the join under way. */
    Range machine_stack;
    size_t machine_stack_bytes; /* What a fiber needs in order to stand in for that. */
    _Alignas(64) Paces paces;
} Parent;

/* The host's hooks. */
void *caller(void *frame, const void **site, void *context);
void settle(void *effects, spmt_fate fate, void *context);

/* Pops the frames from `lowest` up, and aborts their children. */
void parent_abandon(Parent *parent, Frame *lowest);

/* Makes the next iterations, from `cursor` to `next`, ready for the parent to run. First it joins
 * the frame's child, if that is due. False if the loop is over. */
bool parent_advance(Parent *parent, Frame *frame);

/* Lets the runtime fork, with `is_long` even if no worker has asked. */
void parent_poll(Parent *parent, bool is_long);

/* Most programs have a few as they begin. Safe from its workers too. */
static inline void parent_note_conflict(Parent *parent)
{
    enum { FEW = 3 };
    if (AO_fetch_and_add1(&parent->conflicts) >= FEW)
        AO_store(&parent->calm_since, (AO_t)spmt_now());
}

static inline void parent_pop(Parent *parent, Frame *frame)
{
    parent->context.frames.top = (char *)frame;
    grain_note_end(&parent->runner);
    if (parent->is_running && parent->context.frames.top == parent->context.frames.base) {
        parent->is_running = false;
        spmt_block(parent->attachment);
    }
}

#endif
