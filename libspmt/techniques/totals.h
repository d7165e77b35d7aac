/* A counter or a sum that every call updates makes every child conflict, though none needs its
 * value. So a site learns the addresses at which that keeps happening, and its children defer them
 * from the start: their updates are then replayed at the join. */
#ifndef LIBSPMT_TECHNIQUES_TOTALS_H
#define LIBSPMT_TECHNIQUES_TOTALS_H

#include <spmt/spmt.h>

/* On the parent, for a child that has ended. */
void totals_learn(spmt_child *child, spmt_fate fate);

#endif
