/* A parent's one allowance for trying. Like the model, this is arithmetic alone. */
#ifndef LIBSPMT_POLICY_BUDGET_H
#define LIBSPMT_POLICY_BUDGET_H

#include <atomic_ops.h>

#include "libspmt/platform/time.h"
#include "libspmt/state/parameters.h"

/* The parent's thread writes it, and its children may read it. The allowance accrues with time, so
 * it is kept as the time from which it is positive. */
typedef struct Budget {
    volatile AO_t solvent_at;
} Budget;

/* It starts with enough for one trial, and for the reserve that must be left after that. */
static inline void budget_open(Budget *budget, int64_t now, const Parameters *parameters)
{
    AO_store(&budget->solvent_at,
             (AO_t)(now - whole_of(parameters->exploration, 2 * parameters->trial)));
}

/* Whether a site that has lost that much may be tried. It must leave as much again, up to a trial's
 * worth, so that hopeless sites cannot keep a new one waiting. */
static inline bool budget_affords(const Budget *budget, int64_t lost, int64_t now,
                                  const Parameters *parameters)
{
    const int64_t reserve = whole_of(parameters->exploration, lesser(lost, parameters->trial));
    return (int64_t)AO_load(&budget->solvent_at) + reserve <= now;
}

/* Adds to the allowance, or with an amount below 0, draws on it. */
static inline void budget_add(Budget *budget, int64_t amount, int64_t now,
                              const Parameters *parameters)
{
    const int64_t most = greater(parameters->most_credit, parameters->trial);
    const int64_t fullest = now - whole_of(parameters->exploration, most);
    const int64_t before = greater((int64_t)AO_load(&budget->solvent_at), fullest);
    if (amount < 0 || before > fullest)
        AO_store(&budget->solvent_at,
                 (AO_t)(before - whole_of(parameters->exploration, lesser(amount, most))));
}

#endif
