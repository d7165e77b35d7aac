/* The loop that aborts a hardware transaction, refills its zone and retries. */
#include "alloc/zone/atomically.h"

#include <pthread.h>

void spmt_zone_run_in(struct section *section, spmt_zone *zone, void (*body)(void *),
                      void *argument)
{
    unsigned status;
    while ((status = spmt_section_try(section)) != HTM_STARTED) {
        const unsigned code = htm_abort_code(status);
        if (code == 0 || code > HTM_LAST_ZONE_CODE)
            break;
        spmt_zone_aborted(zone, code);
    }
    /* Under the lock there is no transaction to abort, so the zone refills in place. */
    if (status != HTM_STARTED)
        lock_acquire_with(section->lock, section->patience);
    body(argument);
    spmt_section_leave(section, status == HTM_STARTED ? SECTION_IN_TRANSACTION : SECTION_LOCKED);
    spmt_zone_committed(zone);
}

/* Its lock is its own, not a borrowed one, because refills enter other sections inside it. */
static _Alignas(CACHE_LINE) struct lock transactions_lock;
static _Alignas(CACHE_LINE) struct section transactions = {
    .lock = &transactions_lock,
    .patience = LOCK_SPIN_ONLY,
    .retries = SECTION_MAX_RETRIES,
};

static void hold_transactions(void)
{
    lock_acquire(&transactions_lock);
}

static void release_transactions(void)
{
    lock_release(&transactions_lock);
}

/* Calls that come before this simply take the lock. */
__attribute__((constructor(FORK_ORDER_TRANSACTIONS))) static void prepare_transactions(void)
{
    transactions.htm = spmt_htm_hardware();
    pthread_atfork(hold_transactions, release_transactions, release_transactions);
}

void spmt_zone_atomically(spmt_zone *zone, void (*body)(void *argument), void *argument)
{
    spmt_zone_run_in(&transactions, zone, body, argument);
}
