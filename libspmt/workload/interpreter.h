/* Runs workloads, in parents and children alike. */
#ifndef WORKLOAD_INTERPRETER_H
#define WORKLOAD_INTERPRETER_H

#include "frame.h"

/* Runs the thread's one frame to its return. `parent` may be NULL. */
void run_parent(Thread *thread, spmt_parent *parent);
spmt_stop run_child(spmt_child *child, void **frame, void *worker, void *context);

#endif
