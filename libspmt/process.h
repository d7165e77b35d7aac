/* Follows runtimes through fork(). The new process has no workers, so there they run alone. */
#ifndef LIBSPMT_PROCESS_H
#define LIBSPMT_PROCESS_H

#include <spmt/spmt.h>

/* Both are safe from any thread. Removing a runtime that was never added does nothing. */
void process_add_runtime(spmt_runtime *runtime);
void process_remove_runtime(spmt_runtime *runtime);

#endif
