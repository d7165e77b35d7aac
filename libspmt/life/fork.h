/* The start of a child. */
#ifndef LIBSPMT_LIFE_FORK_H
#define LIBSPMT_LIFE_FORK_H

#include "libspmt/state/point.h"

/* Makes a child at `point`, for the caller to finish and give to fork_start(). NULL if the frame
 * has one, a limit is reached or memory is short. */
spmt_child *fork_prepare(Task *task, const ForkPoint *point);

/* Queues the child. A greater priority runs sooner. */
void fork_start(spmt_child *child, unsigned priority);

#endif
