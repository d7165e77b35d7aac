/* The threads that run children. An idle one asks the parents for work, and then sleeps. */
#ifndef LIBSPMT_WORKERS_H
#define LIBSPMT_WORKERS_H

#include <spmt/spmt.h>

/* False if memory is short. */
bool workers_start(spmt_runtime *runtime);
void workers_end(spmt_runtime *runtime);
/* In the new process after fork(), which has none of the threads. */
void workers_abandon(spmt_runtime *runtime);

#endif
