/* A small host and its one program: a loop of calls that now and then conflict, or return what no
 * predictor expects. It asserts nothing and allocates nothing, so it runs under any shortage. */
#ifndef TESTS_FAULTS_PROGRAM_H
#define TESTS_FAULTS_PROGRAM_H

#include <spmt/statistics.h>

enum { CELLS = 64 };

typedef struct Frame {
    uint64_t turn;
    uint64_t value; /* The loop's total, or the call's result. */
    uint64_t is_done;
} Frame;

typedef struct Program {
    _Alignas(64) uint64_t cells[CELLS];
    uint64_t turns;
    unsigned waits; /* After this many forks the parent waits for a child, even on one core. */
    unsigned spins; /* After the others it waits only this long. */
    spmt_parent *parent;
    spmt_context context;
    Frame frames[2], *top;
    _Alignas(64) volatile AO_t children_run;
} Program;

/* Fills in `caller` and `run`. */
spmt_config program_config(spmt_config config);
spmt_stop program_run_child(spmt_child *child, void **frame, void *worker, void *context);

/* For a program that is zero but for `turns`, `waits` and `spins`. `runtime` may be NULL. */
void program_start(Program *program, spmt_runtime *runtime);

/* Returns from the call in progress, if any, and makes the next. False if there is none. */
bool program_advance(Program *program);

/* Runs to the end and detaches. Tells whether all is as after a sequential run. */
bool program_finish(Program *program);

/* All three, for a short program, which waits until a worker asks it to fork. */
bool program_runs_rightly(spmt_runtime *runtime);

spmt_statistics statistics_of(spmt_runtime *runtime);

#endif
