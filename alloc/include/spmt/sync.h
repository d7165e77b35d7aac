/* How an allocator guards the state that its threads share. */
#ifndef SPMT_SYNC_H
#define SPMT_SYNC_H

#include <spmt/api.h>

#include <stdbool.h>

SPMT_BEGIN_DECLS

typedef enum spmt_sync {
    /* Hardware transactions where the CPU has them, for as long as they succeed; else a lock. */
    SPMT_SYNC_AUTO,
    /* Always a lock. */
    SPMT_SYNC_LOCK,
    /* Always try a hardware transaction first. Hardware never promises to commit, so one that
     * keeps aborting still ends under the lock. Refused with ENOTSUP on a CPU without them. */
    SPMT_SYNC_HTM,
} spmt_sync;

/* Whether this CPU runs hardware transactions (Intel RTM). Safe from any thread. */
SPMT_API bool spmt_htm_available(void);

SPMT_END_DECLS

#endif
