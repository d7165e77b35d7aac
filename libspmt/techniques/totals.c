/* Learns where a site's shared totals are, and defers them. */
#include "libspmt/techniques/totals.h"

#include <spmt/deferred.h>

#include "libspmt/state/child.h"
#include "libspmt/state/runtime.h"

/* A load that covers these bytes is deferred whole, however wide it is. */
enum { TOTAL_BYTES = 4 };

void spmt_defer_totals(spmt_child *child)
{
    child->deferrals.has_totals = runtime_uses(child->task.runtime, SPMT_SHARED_TOTALS);
    for (size_t i = 0; i < SITE_TOTALS; i++) {
        const void *const total = (const void *)AO_load(&child->site->totals[i]);
        if (!total)
            break;
        if (!buffer_has_written(child->buffer, total, TOTAL_BYTES))
            buffer_defer(child->buffer, total, TOTAL_BYTES);
    }
}

/* 0 unless the child's first conflict is over something that it has updated itself. */
static AO_t contested_total(const spmt_child *child)
{
    const void *const byte = buffer_first_conflict(child->buffer, false);
    return byte && buffer_has_written(child->buffer, byte, 1) ? (AO_t)byte & -(AO_t)TOTAL_BYTES : 0;
}

void totals_learn(spmt_child *child, spmt_fate fate)
{
    Site *const site = child->site;
    if (!child->deferrals.has_totals)
        return;
    if (fate == SPMT_MISSPECULATED || child->stop == SPMT_STOP_DOOMED) {
        const AO_t total = contested_total(child);
        if (total && total == AO_load(&site->last_contested))
            site_remember(site->totals, SITE_TOTALS, total);
        AO_store(&site->last_contested, total);
    } else if (child->stop == SPMT_STOP_UNKNOWN_VALUE) {
        site_forget(site->totals, SITE_TOTALS); /* One of them may be needed after all. */
    } else if (fate == SPMT_COMMITTED) {
        AO_store(&site->last_contested, 0);
    }
}
