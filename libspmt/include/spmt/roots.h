/* The references that children hold, for a garbage collector. Predictors hold none.
 *
 * A collector that moves objects has every parent call spmt_abort_children() with SPMT_COLLECTED,
 * and then has no roots here. One that does not may visit them instead, with every worker either
 * suspended by the collector or inside one of the host's own calls. */
#ifndef SPMT_ROOTS_H
#define SPMT_ROOTS_H

#include <spmt/spmt.h>

SPMT_BEGIN_DECLS

typedef struct spmt_root_visitor {
    /* A child's frames, from the start of its lowest to the end of its highest; or a copy of one.
     */
    void (*frames)(void *low, void *high, void *context);
    /* May be NULL. If a thread was suspended by a signal, it may also be no reference at all. */
    void (*reference)(void *reference, void *context);
    void *context;
    /* A byte inside an object, which must stay alive though perhaps nothing refers to it. */
    void (*interior)(void *byte, void *context);
} spmt_root_visitor;

/* Lock before suspending any thread, and unlock after the visit. From any one thread. */
SPMT_API void spmt_lock_roots(spmt_runtime *runtime);
SPMT_API void spmt_unlock_roots(spmt_runtime *runtime);

/* Takes no lock and allocates nothing. Parents must be suspended, or outside the runtime. */
SPMT_API void spmt_visit_roots(spmt_runtime *runtime, const spmt_root_visitor *visitor);

SPMT_END_DECLS

#endif
