/* Last value and stride prediction. */
#include "libspmt/prediction/predictor.h"

_Static_assert(sizeof(AO_t) == sizeof(uint64_t), "libspmt needs a 64-bit machine");

enum { MISS_PENALTY = 4 };

static void observe(Habit *habit, uint64_t value)
{
    const AO_t confidence = AO_load(&habit->confidence);
    if (value == AO_load(&habit->value)) {
        AO_store(&habit->confidence, confidence + (confidence < FULL_CONFIDENCE));
    } else if (confidence > MISS_PENALTY) {
        AO_store(&habit->confidence, confidence - MISS_PENALTY);
    } else {
        AO_store(&habit->value, value);
        AO_store(&habit->confidence, 0);
    }
}

unsigned predict(const Predictor *predictor, uint64_t *value)
{
    const AO_t in_value = AO_load(&predictor->value.confidence);
    const AO_t in_stride = AO_load(&predictor->stride.confidence);
    const uint64_t stride = AO_load(&predictor->stride.value);
    if (in_stride > in_value && stride != 0) {
        *value = AO_load(&predictor->last) + stride;
        return (unsigned)in_stride;
    }
    *value = AO_load(&predictor->value.value);
    return (unsigned)in_value;
}

void predictor_learn(Predictor *predictor, uint64_t value)
{
    observe(&predictor->value, value);
    observe(&predictor->stride, value - AO_load(&predictor->last));
    AO_store(&predictor->last, value);
}
