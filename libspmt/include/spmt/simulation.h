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
    unsigned hop;         /* To a child, to pass over one call of a loop, */
    unsigned pass;        /* and to the parent, to count that call as it returns. */
    unsigned replay;      /* To the parent, for each operation that a child deferred. */
    unsigned reserved[5]; /* Room for later releases. Leave it zero. */
} spmt_costs;

/* Calls thread(number, argument) on `count` simulated threads, numbered from 0, and returns once
 * all have. A simulated thread may call it to start more; `costs` is then ignored. */
SPMT_API spmt_status spmt_simulate(const spmt_costs *costs, unsigned count,
                                   void (*thread)(unsigned number, void *argument), void *argument);

/* The costs that were measured on the machine that docs/workloads.md describes. */
SPMT_API const spmt_costs *spmt_measured_costs(void);

/* Zero means the default. */
typedef struct spmt_simulation_config {
    const spmt_costs *costs; /* spmt_measured_costs(). */

    /* Both optional, and for a host whose collector scans machine stacks. They bracket each change
     * of turn: the first is called on the old stack and the second on the new. From `low` to its
     * end, the old one will hold all that its thread has, registers too; `low` is NULL if that has
     * ended. Threads are numbered as they start, from 1; the one that began the simulation is 0,
     * and has a `next_end` of NULL. */
    void (*leave_stack)(void *low, unsigned next, void *next_end, void *context);
    void (*enter_stack)(void *context);
    void *context;

    void *reserved[4]; /* Room for later releases. Leave it zero. */
} spmt_simulation_config;

/* Makes the calling thread itself simulated, on the stack that it has. It must not be already. */
SPMT_API spmt_status spmt_begin_simulation(const spmt_simulation_config *config);

/* Makes it real again. The runtimes that it created must have been destroyed. */
SPMT_API void spmt_end_simulation(void);

/* Lets that much time pass for all the threads of the caller's simulation, if it is in one, as in
 * a collection that stops the world. */
SPMT_API void spmt_pause_simulation(uint64_t ns);

/* Lets that much time pass for the calling thread, if it is simulated. */
SPMT_API void spmt_spend(uint64_t ns);

/* The runtime's clock, in nanoseconds: virtual for a simulated thread, else CLOCK_MONOTONIC. */
SPMT_API int64_t spmt_now(void);

SPMT_END_DECLS

#endif
