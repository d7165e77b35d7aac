/* The controller's books: it measures each child for the model, and tells idle workers when to ask
 * again. All but the inline functions are for the parent's thread. */
#ifndef LIBSPMT_POLICY_ACCOUNT_H
#define LIBSPMT_POLICY_ACCOUNT_H

#include "libspmt/policy/budget.h"
#include "libspmt/policy/model.h"
#include "libspmt/state/runtime.h"

/* A parent's. */
typedef struct Account {
    Budget budget;
    _Alignas(64) int64_t gain; /* Of all its children. */
    Grain pace;                /* Of its own progress. */
    int64_t
        useful_at; /* Its last fork at a site that pays, or the last gain that freed a worker. */
    int64_t offers_at; /* The last poll that took offers of loops, as one does in each trial. */
    bool has_forked, takes_offers; /* At its last poll. */
} Account;

static inline Account *account_of(const spmt_parent *parent)
{
    return (Account *)(uintptr_t)parent->policy_state;
}

/* Whether a site that does not pay, and has lost that much, may be tried. */
static inline bool account_can_explore(const spmt_parent *parent, int64_t lost, int64_t now)
{
    return budget_affords(&account_of(parent)->budget, lost, now,
                          &parent->task.runtime->parameters) ||
           !runtime_uses(parent->task.runtime, SPMT_BACK_OFF);
}

void account_open(spmt_parent *parent);

void account_note_poll(spmt_parent *parent, bool has_forked, int64_t now);

/* Enters a stopped child's gain or loss, once. */
void account_settle(spmt_child *child, spmt_fate fate);

/* The parent has spent that long on finding nowhere to fork. */
void account_refuse(spmt_parent *parent, int64_t cost, int64_t now);

/* Idle workers are to ask again at that time. */
void account_invite(spmt_parent *parent, int64_t time);

/* The children past the stops of a site's children have an estimate of their own. What they gain
 * counts for that site too, since they would not be there without it. */
static inline Site *site_past_stops(Sites *sites, const Site *sponsor)
{
    return site_at(sites, sponsor);
}

#endif
