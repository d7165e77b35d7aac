/* What the interpreter and the rest of the host both know: frames, memory and threads. */
#ifndef WORKLOAD_FRAME_H
#define WORKLOAD_FRAME_H

#include <spmt/buffer.h>
#include <spmt/spmt.h>

#include "costs.h"
#include "program.h"

/* What all threads of a run share. */
typedef struct Machine {
    const Program *program;
    const Settings *settings;
    const Costs *costs; /* NULL unless the run is simulated. */
    unsigned spins_per_tick;
    volatile AO_t workers_pinned;
} Machine;

static inline bool machine_pins(const Machine *machine)
{
    return machine->settings->of[PIN] && !machine->costs;
}

/* One parent, with a stack and memory of its own. */
typedef struct Thread Thread;

typedef struct Frame {
    const Instruction *pc;
    uint64_t dice;   /* Decides addresses, conflicts and arguments. No data ever affects it. */
    uint64_t state;  /* A hash of the work done and the values read. */
    uint64_t total;  /* A hash of the callees' results. In a child it may be deferred, */
    uint64_t result; /* and so may the latest of those. */
    uint64_t done;   /* The ticks or lines so far, of a statement that is under way. */
    uint32_t rolls;  /* Of the dice. */
    uint32_t depth;
    uint32_t turn, argument; /* Of the caller's innermost loop; and one of a few values. */
    uint32_t turns[MOST_LOOP_NESTING]; /* Of its own loops. */
} Frame;

typedef struct Line {
    _Alignas(SPMT_LINE_BYTES) uint64_t value;
} Line;

struct Thread {
    spmt_context context;
    uint64_t output; /* A hash of what was printed. */

    /* Children read these, so they keep clear of what the parent writes. */
    _Alignas(SPMT_LINE_BYTES) const Machine *machine;
    unsigned number;
    uint64_t seed;
    Line *input, *results;
    size_t lines; /* In each of those; a power of two. */

    Line cell; /* What `publish` writes and `depend` reads. */
};

/* Depends on the order of its operands, and on every bit of both. */
static inline uint64_t mix(uint64_t a, uint64_t b)
{
    const uint64_t x = (a * 3 + b + 1) * UINT64_C(0xD6E8FEB86659FD93);
    return x ^ x >> 29;
}

/* Keeps a core busy, and returns what makes the next call wait for this one. */
static inline uint64_t spin(uint64_t chain, unsigned spins)
{
    while (spins--) {
        chain *= chain | 1;
        __asm__ volatile("" : "+r"(chain));
    }
    return chain;
}

#endif
