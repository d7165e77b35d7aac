/* What children that run machine code need. */
#ifndef LIBSPMT_LIFE_HAZARDS_H
#define LIBSPMT_LIFE_HAZARDS_H

#include <spmt/spmt.h>

/* On the parent, which has asked it to stop: interrupts the child until it has. */
void child_interrupt(spmt_child *child);
/* Tells the host how the child ended, if it has effects. */
void child_settle(spmt_child *child, spmt_fate fate);

#endif
