/* A Java thread. */
#ifndef VM_THREADS_THREAD_H
#define VM_THREADS_THREAD_H

#include "interpreter/machine.h"

/* Lives in memory that the collector scans and never frees. */
struct Thread {
    Machine machine;
    Object *exception; /* Being thrown, or NULL. */
    uint32_t id;       /* As it stands in a lock word. */
};

#endif
