/* Simulated cache misses. */
#ifndef SPMT_HEAPPROF_CACHEGRIND_H
#define SPMT_HEAPPROF_CACHEGRIND_H

#include "alloc/heapprof/simulation.h"

extern const struct tool cachegrind;

#endif
