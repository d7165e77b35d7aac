/* Predicts the next value at a site. Several kinds of predictor learn side by side, and the one
 * with the most confidence answers. Any threads may share all this: a race costs only accuracy. */
#ifndef LIBSPMT_PREDICTION_PREDICTOR_H
#define LIBSPMT_PREDICTION_PREDICTOR_H

#include <spmt/plugins.h>

/* The second is what two hits restore, after one miss of a predictor that had the first. */
enum { FULL_CONFIDENCE = 15, REGAINED_CONFIDENCE = 13 };

/* In the order of their SPMT_PREDICT_ bits. Among equals the earlier answers. */
typedef enum PredictorKind {
    PREDICT_USUAL,
    PREDICT_LAST,
    PREDICT_TWO_DELTA,
    PREDICT_STRIDE,
    PREDICT_CONTEXT,
    PREDICT_MEMO,
    PREDICT_PLUGIN,
    PREDICTOR_KINDS
} PredictorKind;

/* What the values so far come to. */
typedef struct History {
    AO_t last, stride;
    AO_t steady_stride; /* The last to come twice running. */
    AO_t context;       /* 16 bits from each of the last four. */
} History;

/* One site's. Zeroed to start. */
typedef struct Predictor {
    volatile AO_t number; /* Keys the shared tables. An address would differ from run to run. */
    volatile History history;
    volatile AO_t usual;
    volatile AO_t confidences; /* Four bits for each kind. */
    volatile AO_t trust;       /* The confidence in the answers as they were given, in advance. */
    volatile AO_t trials, hits[PREDICTOR_KINDS];
} Predictor;

enum { RECALL_BITS = 12 };

/* A newer entry replaces whatever has its place. */
typedef struct Recall {
    struct {
        volatile AO_t key, value;
    } entries[1 << RECALL_BITS];
} Recall;

/* What all of a runtime's sites share. */
typedef struct Predictors {
    unsigned kinds; /* The SPMT_PREDICT_ bits in use. */
    const spmt_predictor *plugin;
    Recall by_context, by_arguments;
} Predictors;

/* One value to predict or to learn. */
typedef struct Question {
    Predictors *shared;
    Predictor *predictor;
    const void *site;
    uint64_t arguments; /* Their hash, or 0. */
} Question;

/* The histories of a few sites, as they will be if a child's predictions and its ancestors' hold.
 * Without them, every child in a chain would give the same answer. */
enum { MOST_FORESEEN = 4 };

typedef struct Foresight {
    unsigned count;
    const Predictor *predictors[MOST_FORESEEN];
    History histories[MOST_FORESEEN];
} Foresight;

/* Returns the confidence, from 0 to FULL_CONFIDENCE. `foresight` may be NULL. */
unsigned predict(const Question *question, Foresight *foresight, uint64_t *value);

/* `answer` is what predict() gave, or NULL if it was not asked. */
void predictor_learn(const Question *question, const uint64_t *answer, uint64_t value);

/* Never 0. */
uint64_t hash_arguments(const void *bytes, size_t size);

#endif
