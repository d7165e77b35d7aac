/* The auto policy's accounts: what each site and each parent has gained and lost, and so how soon
 * either is tried again. All but the questions are for the parent's thread. */
#ifndef LIBSPMT_POLICY_LEDGER_H
#define LIBSPMT_POLICY_LEDGER_H

#include "libspmt/policy/governor.h"
#include "libspmt/simulation/clock.h"
#include "libspmt/state/parent.h"
#include "libspmt/state/site.h"

/* A child that ran less than this has not much to lose. */
#define TRIFLE (20 * MICROSECOND)

/* With more than this, a parent is seldom asked, and its workers sleep in between. */
#define LONG_PATIENCE (5 * TRIFLE)

/* A parent's. */
typedef struct Account {
    int64_t patience; /* How long workers wait between bursts of askings. */
    unsigned tries;   /* So far in this burst of askings, */
    int64_t waste;    /* and what they have wasted. */
    Reading progress;
    Governor governor;
} Account;

static inline Account *account_of(spmt_parent *parent)
{
    return (Account *)(void *)parent->policy_state;
}

static inline bool site_is_open(const Site *site, int64_t now)
{
    return (int64_t)AO_load(&site->retry_at) <= now;
}

/* A site that has lost a long child is on trial: its children run for no longer than this, until
 * one commits. That leaves the worker to the frames above. */
#define TRIAL (500 * MICROSECOND)

static inline bool site_is_on_trial(const Site *site)
{
    return AO_load(&site->is_on_trial);
}

/* For a site that would take the worker from a younger frame that pays. */
void site_put_on_trial_if_new(Site *site);

/* Whether much of its children's recent time has been in vain. */
bool site_yields_little(const Site *site);

/* Whether it has been paying of late. */
bool site_is_proven(const Site *site);

enum { LINES_WORTH_A_BET = 64 };

/* The kinds of memory that its children should bet on. */
uint64_t site_quiet_kinds(const Site *site);

/* How many calls a child at this fork point should leave to the parent. */
unsigned site_hops(const Site *site, size_t point);

/* Enters a stopped child's gain or loss, once. */
void ledger_settle(spmt_child *child, spmt_fate fate);

/* The parent was asked to fork, and had nowhere to. */
void ledger_refuse(spmt_parent *parent, int64_t cost, int64_t now);

/* At each poll that looks for somewhere to fork. */
void ledger_count_try(Account *account);

/* Tells idle workers when to ask again. */
void ledger_invite(spmt_parent *parent, int64_t now);

#endif
