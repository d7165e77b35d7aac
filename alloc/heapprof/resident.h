/* How much of a process is in memory, by the kernel's count. */
#ifndef SPMT_HEAPPROF_RESIDENT_H
#define SPMT_HEAPPROF_RESIDENT_H

#include <stdint.h>

struct resident {
    uint64_t bytes, peak_bytes;
};

/* Zeros if the process is gone. Allocates nothing. */
struct resident resident_of(int pid);

#endif
