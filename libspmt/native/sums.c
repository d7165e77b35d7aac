/* The twins of spmt_add() and spmt_add_long(). A child logs its terms, for its parent to add. */
#include <spmt/native.h>

#include "libspmt/native/barriers.h"
#include "libspmt/native/child.h"

/* False if the term must be added at once, as the child has used the total. */
static bool log_term(Deed deed, void *total, uint64_t bits)
{
    Worker *const worker = as_worker(current_runner());
    if (!worker || (uintptr_t)total % sizeof bits || !fits_entry(total) ||
        range_has(worker->runner.direct, total))
        return false;
    if (worker->runner.journal)
        return journal_note(worker->runner.journal, deed, total, bits);
    Effects *const effects = &worker->fiber->effects;
    if (effects->term_count == MOST_TERMS) {
        become_parent(SPMT_STOP_BUFFER_FULL);
        return false;
    }
    if (!spmt_child_withhold(worker->runner.child, total, sizeof bits))
        return false;
    effects->terms[effects->term_count++] = entry_of(deed, total, bits);
    return true;
}

void spmt_log_add(double *total, double term)
{
    uint64_t bits;
    memcpy(&bits, &term, sizeof bits);
    if (!log_term(DEED_ADD_REAL, total, bits))
        _ITM_WD(total, _ITM_RD(total) + term);
}

void spmt_log_add_long(long *total, long term)
{
    if (!log_term(DEED_ADD_WHOLE, total, (uint64_t)term))
        _ITM_WU8(total, _ITM_RU8(total) + (uint64_t)term);
}
