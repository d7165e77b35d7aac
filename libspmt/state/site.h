/* What the runtime has learned about each place in the program. Any threads may share a site: a
 * race costs only accuracy. */
#ifndef LIBSPMT_STATE_SITE_H
#define LIBSPMT_STATE_SITE_H

#include "libspmt/prediction/predictor.h"

enum { SITE_TOTALS = 6, SITE_OTHER_CALLS = 4 };

typedef struct Site {
    _Alignas(64) volatile AO_t key;

    volatile AO_t strikes; /* Recent losses; each lengthens the back-off. */

    volatile AO_t doubtful_words;                /* Those of the frame that hops have got wrong. */
    volatile AO_t other_calls[SITE_OTHER_CALLS]; /* The long ones in its loop, by their keys. */

    volatile AO_t totals[SITE_TOTALS], last_contested; /* Addresses: see techniques/totals.h. */

    volatile AO_t guess_debt; /* See techniques/guesses.h. */

    /* The eager policy's. */
    volatile AO_t calls_to_skip;
    volatile AO_t missed_starts;

    /* The auto policy's. */
    volatile AO_t credit;        /* Time gained here and not yet lost again. */
    volatile AO_t retry_at;      /* No fork before this time. */
    volatile AO_t earned, spent; /* Recent gains, and the time that they took. */
    volatile AO_t long_losses;
    volatile AO_t is_on_trial;
    volatile AO_t hop_level; /* For the loop whose frame ends at `loop_point`. */
    volatile AO_t loop_point;
    volatile AO_t calls_left; /* In that loop, if the last scout came to its end; else 0. */
    volatile AO_t reads_much;
    volatile AO_t quiet_now, quiet_before; /* The kinds unwritten in two spans of joins. */
    volatile AO_t joins_in_span, span_doublings;
    volatile AO_t call_time; /* Known only with several workers. */

    Predictor predictor;
} Site;

enum { SITE_BITS = 14 };

typedef struct Sites {
    Site table[1 << SITE_BITS];
    volatile AO_t count;
    Predictors predictors;
} Sites;

/* Never fails: once the table is crowded, places share a site. */
Site *site_at(Sites *sites, const void *key);

/* For a site's short lists, which have the latest first, and zeros at the end. */
static inline void site_remember(volatile AO_t *list, size_t length, AO_t entry)
{
    for (size_t i = length - 1; i > 0; i--)
        AO_store(&list[i], AO_load(&list[i - 1]));
    AO_store(&list[0], entry);
}

static inline void site_forget(volatile AO_t *list, size_t length)
{
    for (size_t i = 0; i < length; i++)
        AO_store(&list[i], 0);
}

/* For the queue: the more that a site has gained, the sooner its children run. */
static inline unsigned site_priority(const Site *site)
{
    return 64 - (unsigned)__builtin_clzll(AO_load(&site->credit) | 1);
}

static inline Question site_question(Sites *sites, Site *site, uint64_t arguments)
{
    return (Question){&sites->predictors, &site->predictor, (const void *)AO_load(&site->key),
                      arguments};
}

#endif
