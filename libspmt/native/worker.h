/* What a worker does round a child's fiber: these are the host's hooks. */
#ifndef NATIVE_WORKER_H
#define NATIVE_WORKER_H

#include <spmt/child.h>

void *start_worker(void *context);
void end_worker(void *worker, void *context);
spmt_stop run_child(spmt_child *child, void **frame, void *state, void *context);
void interrupt_child(void *state, bool is_hopeless, void *context);

#endif
