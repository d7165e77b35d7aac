/* What a runtime keeps for <spmt/chores.h>. */
#ifndef LIBSPMT_STATE_CHORES_H
#define LIBSPMT_STATE_CHORES_H

#include <atomic_ops.h>
#include <stdint.h>

typedef struct Chores {
    volatile AO_t is_running, has_run;
    _Alignas(64) volatile AO_t all_gains; /* Of every parent's children. */

    /* The chores' thread's. */
    int64_t gains_seen, seen_at;
    int64_t gain, time; /* Lately. */
} Chores;

#endif
