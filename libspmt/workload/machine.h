/* The host: an interpreter for workloads, which runs parents and children alike. */
#ifndef WORKLOAD_MACHINE_H
#define WORKLOAD_MACHINE_H

#include <spmt/spmt.h>

#include "costs.h"
#include "program.h"

/* What all threads of a run share. */
typedef struct Machine {
    const Program *program;
    const Settings *settings;
    const Costs *costs; /* NULL unless the run is simulated. */
    unsigned spins_per_slice;
    volatile AO_t workers_pinned;
} Machine;

static inline bool machine_pins(const Machine *machine)
{
    return machine->settings->of[PIN] && !machine->costs;
}

/* One parent, with a stack and memory of its own. */
typedef struct Thread Thread;

/* Finds `spins_per_slice` for this processor. */
unsigned machine_calibrate(void);

spmt_host machine_host(Machine *machine);

Thread *thread_create(const Machine *machine, unsigned number);
void thread_destroy(Thread *thread);

/* Puts its memory back as it starts. */
void thread_reset(Thread *thread);

/* Runs main, as a parent of `runtime`, or alone if that is NULL. */
void thread_run(Thread *thread, spmt_runtime *runtime);

/* A hash of main's result, the output and all memory. */
uint64_t thread_checksum(const Thread *thread);

#endif
