/* What the runtime has learned about each place in the program. Any threads may share a site: a
 * race costs only accuracy. */
#ifndef LIBSPMT_STATE_SITE_H
#define LIBSPMT_STATE_SITE_H

#include "libspmt/prediction/predictor.h"

enum { SITE_REDUCTIONS = 6, SITE_OTHER_CALLS = 4, SITE_ESTIMATE_WORDS = 18 };

/* Each part of a site has one module that writes it. */

typedef struct HopsRecord {                      /* techniques/hops.c */
    volatile AO_t doubtful_words;                /* The live-ins that scouts have got wrong. */
    volatile AO_t other_calls[SITE_OTHER_CALLS]; /* The long ones in its loop, by their keys. */
} HopsRecord;

typedef struct ReductionRecord { /* techniques/reductions.c */
    volatile AO_t addresses[SITE_REDUCTIONS], last_contested;
} ReductionRecord;

enum { SITE_SCRATCH_WORDS = 16, SITE_SCRATCH_PARTS = 49 };

typedef struct ScratchRecord { /* techniques/scratch.c */
    volatile AO_t version, parts[SITE_SCRATCH_PARTS];
} ScratchRecord;

typedef struct QuietRecord { /* techniques/quiet.c */
    volatile AO_t reads_much;
    volatile AO_t now, before; /* The kinds unwritten in two spans of joins. */
    volatile AO_t joins_in_span, span_doublings;
} QuietRecord;

typedef struct EagerRecord { /* policy/eager.c */
    volatile AO_t strikes;   /* Recent losses; each lengthens the back-off. */
    volatile AO_t calls_to_skip, missed_starts;
} EagerRecord;

typedef struct LoopRecord {        /* policy/loops.c */
    volatile AO_t timer, began_at; /* The parent that began the last, and when. */
    volatile AO_t openings;
    volatile AO_t fed_at, gain_before; /* Its parent's gain by then, less a surplus. */
    volatile AO_t entries, billed_at;
} LoopRecord;

typedef struct Site {
    _Alignas(64) volatile AO_t key;
    HopsRecord hops;
    ReductionRecord reductions;
    volatile AO_t has_leapt_astray; /* techniques/leaps.c */
    volatile AO_t guess_debt;       /* techniques/guesses.c */
    _Alignas(64) QuietRecord quiet;
    EagerRecord eager;
    LoopRecord loop;
    volatile AO_t picoseconds, iterations;       /* policy/model.c; of the host's chunks, if any. */
    volatile AO_t estimate[SITE_ESTIMATE_WORDS]; /* policy/model.c */

    Predictor predictor;
    ScratchRecord scratch;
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

static inline Question site_question(Sites *sites, Site *site, uint64_t arguments)
{
    return (Question){&sites->predictors, &site->predictor, (const void *)AO_load(&site->key),
                      arguments};
}

#endif
