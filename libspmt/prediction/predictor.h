/* Predicts the next value at a site from its last value, or from its stride, whichever has done
 * better. Any threads may share one: a race costs only accuracy. */
#ifndef LIBSPMT_PREDICTION_PREDICTOR_H
#define LIBSPMT_PREDICTION_PREDICTOR_H

#include <atomic_ops.h>
#include <stdint.h>

enum { FULL_CONFIDENCE = 15 };

/* A value that has been recurring. It survives an odd miss. */
typedef struct Habit {
    volatile AO_t value, confidence;
} Habit;

/* Zeroed to start. */
typedef struct Predictor {
    Habit value, stride;
    volatile AO_t last;
} Predictor;

/* Returns the confidence, from 0 to FULL_CONFIDENCE. */
unsigned predict(const Predictor *predictor, uint64_t *value);

void predictor_learn(Predictor *predictor, uint64_t value);

#endif
