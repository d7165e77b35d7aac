/* What compiled code is given of the thread or the child that runs it. See unit.h. */
#ifndef VM_MODEL_BRIDGE_H
#define VM_MODEL_BRIDGE_H

#include <spmt/context.h>

#include "base/value.h"

typedef struct Bridge {
    const char *limit; /* A function leaves at once if its frame starts above this. */
    spmt_context *context;
    struct Allocator *allocator;
    struct spmt_jvm_child *child; /* NULL for a parent. */
    int64_t ticks;                /* What a function that has just left is to return, */
    int64_t unspent;              /* and what then remained of its quantum. */

    const struct Services *services;
    Frame **top;  /* Where the interpreter keeps its top frame. */
    Frame *root;  /* The youngest frame from which it entered compiled code, or NULL. */
    bool has_run; /* Compiled code has, since this was cleared. */
    uint64_t dice;
} Bridge;

#endif
