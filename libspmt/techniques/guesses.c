/* Learns where guessing an object costs more than it gains. */
#include "libspmt/techniques/guesses.h"

#include "libspmt/platform/time.h"
#include "libspmt/state/runtime.h"

/* A debt is a time. Each child that stops for want of the guess pays off a trifle. */
static void learn(spmt_child *child, spmt_fate fate)
{
    const Parameters *const parameters = &child->task.runtime->parameters;
    const int64_t debt = (int64_t)AO_load(&child->site->guess_debt);
    const int64_t stake = child_time(child);
    int64_t change = 0;
    if (!child->deferrals.has_guessed_object)
        change = debt > 0 && child->stop == SPMT_STOP_UNKNOWN_VALUE ? -parameters->trifle : 0;
    else if (fate == SPMT_MISSPECULATED || child->stop == SPMT_STOP_DOOMED)
        change = stake;
    else if (fate == SPMT_COMMITTED)
        change = -stake;
    if (change)
        AO_store(&child->site->guess_debt,
                 (AO_t)greater(lesser(debt + change, parameters->trial), -parameters->trial));
}

const Technique guess_technique = {.learn = learn};
