/* A critical section that runs as a hardware transaction or under a lock.
 *
 * Any thread may enter. The code inside must be short, and must not allocate, call the OS or enter
 * another section. fork() waits until no thread is inside any section. */
#ifndef ALLOC_SYNC_SECTION_H
#define ALLOC_SYNC_SECTION_H

#include <spmt/sync.h>

#include "alloc/sync/htm.h"
#include "alloc/sync/lock.h"

enum {
    SECTION_MAX_RETRIES = 8,
    SECTION_MAX_PENALTY = 1024,
};

struct section {
    struct lock *lock;
    const struct htm *htm; /* NULL: always take the lock */
    enum lock_patience patience;
    bool forced; /* never give up on transactions */

    /* What recent entries have taught. These are hints, so their updates may race. */
    volatile AO_t retries; /* how often to try again after a passing cause */
    volatile AO_t skip;    /* entries left that go straight to the lock */
    volatile AO_t penalty; /* what `skip` was last set to */
};

enum section_entry { SECTION_LOCKED, SECTION_IN_TRANSACTION };

/* Returns 0, EINVAL for an unknown mode, or ENOTSUP if the mode needs transactions and `htm` is
 * NULL. A section holds no resource, so there is nothing to destroy. */
int spmt_section_init(struct section *section, spmt_sync mode, const struct htm *htm,
                      enum lock_patience patience);

enum section_entry spmt_section_enter(struct section *section);
void spmt_section_leave(struct section *section, enum section_entry entry);

/* Starts a transaction that aborts if anyone takes the section's lock. Returns HTM_STARTED, or
 * the last abort's status once retrying is pointless. For callers with aborts of their own. */
unsigned spmt_section_try(struct section *section);

#endif
