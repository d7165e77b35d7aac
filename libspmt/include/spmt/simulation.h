/* Runs a host on more cores than the machine has, in deterministic virtual time.
 *
 * Simulated threads take turns on the thread that started the simulation, and each has a core to
 * itself. A runtime that one of them creates has simulated workers, and is otherwise the same code
 * as ever; it must be used and destroyed within the simulation. Time passes only where the host
 * spends it or the runtime is charged a cost, so a simulated thread may wait for another only
 * through the functions here and the runtime's. */
#ifndef SPMT_SIMULATION_H
#define SPMT_SIMULATION_H

#include <spmt/spmt.h>

SPMT_BEGIN_DECLS

/* In nanoseconds. `spmt-workload --measure-costs` finds them for a machine. */
typedef struct spmt_costs {
    unsigned fork;        /* To the forker. */
    unsigned build;       /* And more, if no child could be recycled. */
    unsigned abort;       /* To the parent, to be rid of any child. */
    unsigned start;       /* To a worker, to take a child that another core forked. */
    unsigned stop;        /* To the parent, to stop a running child. */
    unsigned join;        /* To the parent, to take over a child that another core ran, */
    unsigned line;        /* and for each line in its buffer. */
    unsigned signal;      /* To whoever wakes a sleeping worker, */
    unsigned wake;        /* and to that worker. */
    unsigned clock;       /* To any thread, to read the clock. */
    unsigned reserved[8]; /* Room for later releases. Leave it zero. */
} spmt_costs;

/* Calls thread(number, argument) on `count` simulated threads, numbered from 0, and returns once
 * all have. A simulated thread may call it to start more; `costs` is then ignored. */
SPMT_API spmt_status spmt_simulate(const spmt_costs *costs, unsigned count,
                                   void (*thread)(unsigned number, void *argument), void *argument);

/* Lets that much time pass for the calling thread, if it is simulated. */
SPMT_API void spmt_spend(uint64_t ns);

/* The runtime's clock, in nanoseconds: virtual for a simulated thread, else CLOCK_MONOTONIC. */
SPMT_API int64_t spmt_now(void);

SPMT_END_DECLS

#endif
