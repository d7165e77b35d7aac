/* Observes the system calls that give a process memory. */
#ifndef SPMT_HEAPPROF_SYSTEM_CALLS_H
#define SPMT_HEAPPROF_SYSTEM_CALLS_H

#include "alloc/heapprof/record.h"

struct call {
    enum function function;
    long arguments[6];
    const void *caller; /* if interposed */
    bool for_heap;
};

/* Makes the call. On failure, returns -1 and sets errno. */
typedef long performer(const struct call *call);

performer system_call_by_kernel;

/* FUNCTIONS if it is not one that is observed. */
enum function system_call_numbered(long number);

/* Has `perform` make the call, and returns its result. Once the image has started. */
long system_call_observe(struct call *call, performer *perform);

/* Takes over libc's system call stubs, which libc's own code calls without a symbol lookup.
 * Before the first thread is made. False if that is not permitted. */
bool system_calls_divert(void);

#endif
