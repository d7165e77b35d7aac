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

/* Tells the processor that this is one turn of a spin loop. */
static inline void spmt_spin_hint(void)
{
#if defined(__x86_64__) || defined(__i386__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("yield");
#endif
}

SPMT_END_DECLS

#endif
