/* The bytes that the program reads and writes in each call site's objects. */
#ifndef SPMT_HEAPPROF_DHAT_H
#define SPMT_HEAPPROF_DHAT_H

#include "alloc/heapprof/simulation.h"

/* It brings its own malloc. */
extern const struct tool dhat;

#endif
