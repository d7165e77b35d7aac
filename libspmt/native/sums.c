/* The twins of spmt_add() and spmt_add_long(). A child logs its terms, for its parent to add. */
#include <spmt/native.h>

#include "libspmt/native/barriers.h"
#include "libspmt/native/child.h"

/* False if the term must be added at once, as the child has used the total. */
static bool log_term(Term term)
{
    Worker *const worker = as_worker(current_runner());
    if (!worker || (uintptr_t)term.total % sizeof(uint64_t) ||
        range_has(worker->runner.direct, term.total))
        return false;
    if (worker->runner.journal)
        return journal_note(worker->runner.journal, term.is_long ? DEED_ADD_WHOLE : DEED_ADD_REAL,
                            term.total, (uint64_t)term.whole);
    Effects *const effects = &worker->fiber->effects;
    if (effects->term_count == MOST_TERMS) {
        become_parent(SPMT_STOP_BUFFER_FULL);
        return false;
    }
    if (!spmt_child_withhold(worker->runner.child, term.total, sizeof(uint64_t)))
        return false;
    effects->terms[effects->term_count++] = term;
    return true;
}

void spmt_log_add(double *total, double term)
{
    if (!log_term((Term){total, .real = term}))
        _ITM_WD(total, _ITM_RD(total) + term);
}

void spmt_log_add_long(long *total, long term)
{
    if (!log_term((Term){total, true, .whole = term}))
        _ITM_WU8(total, _ITM_RU8(total) + (uint64_t)term);
}
