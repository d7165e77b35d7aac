/* The value predictors, and the hybrid that chooses among them. */
#include "libspmt/prediction/predictor.h"

#include <string.h>

_Static_assert(sizeof(AO_t) == sizeof(uint64_t), "libspmt needs a 64-bit machine");
_Static_assert(1 << PREDICT_PLUGIN == SPMT_PREDICT_PLUGIN, "a kind is the number of its bit");

enum { MISS_PENALTY = 4, CONFIDENCE_BITS = 4 };

static uint64_t scramble(uint64_t bits)
{
    return (bits ^ bits >> 32) * UINT64_C(0x9E3779B97F4A7C15);
}

uint64_t hash_arguments(const void *bytes, size_t size)
{
    uint64_t hash = size;
    for (size_t done = 0; done < size; done += sizeof hash) {
        uint64_t word = 0;
        memcpy(&word, (const char *)bytes + done,
               size - done < sizeof word ? size - done : sizeof word);
        hash = scramble(hash) ^ word;
    }
    return scramble(hash) | 1;
}

static uint64_t key_of(const Question *question, uint64_t clue)
{
    return scramble(scramble(AO_load(&question->predictor->number)) ^ clue);
}

static bool recall(const Recall *table, uint64_t key, uint64_t *value)
{
    *value = AO_load(&table->entries[key >> (64 - RECALL_BITS)].value);
    return AO_load(&table->entries[key >> (64 - RECALL_BITS)].key) == key;
}

static void remember(Recall *table, uint64_t key, uint64_t value)
{
    AO_store(&table->entries[key >> (64 - RECALL_BITS)].key, key);
    AO_store(&table->entries[key >> (64 - RECALL_BITS)].value, value);
}

static History history_of(const Predictor *predictor)
{
    const volatile History *const history = &predictor->history;
    return (History){AO_load(&history->last), AO_load(&history->stride),
                     AO_load(&history->steady_stride), AO_load(&history->context)};
}

static void set_history(Predictor *predictor, History history)
{
    AO_store(&predictor->history.last, history.last);
    AO_store(&predictor->history.stride, history.stride);
    AO_store(&predictor->history.steady_stride, history.steady_stride);
    AO_store(&predictor->history.context, history.context);
}

static History history_after(const History *before, uint64_t value)
{
    const uint64_t stride = value - before->last;
    return (History){
        .last = value,
        .stride = stride,
        .steady_stride = stride == before->stride ? stride : before->steady_stride,
        .context = before->context << 16 | scramble(value) >> 48,
    };
}

static spmt_question for_plugin(const Question *question, const History *history)
{
    return (spmt_question){question->site, question->arguments, history->last};
}

static bool ask_plugin(const Question *question, const History *history, uint64_t *value)
{
    const spmt_predictor *const plugin = question->shared->plugin;
    const spmt_question asked = for_plugin(question, history);
    return plugin->predict(&asked, value, plugin->context);
}

/* False if that kind is not in use, or has no answer. */
static inline bool ask(const Question *question, const History *history, PredictorKind kind,
                       uint64_t *value)
{
    const Predictors *const shared = question->shared;
    if (!(shared->kinds >> kind & 1))
        return false;
    switch (kind) {
    case PREDICT_USUAL:
        *value = AO_load(&question->predictor->usual);
        return true;
    case PREDICT_LAST:
        *value = history->last;
        return true;
    case PREDICT_TWO_DELTA:
        *value = history->last + history->steady_stride;
        return true;
    case PREDICT_STRIDE:
        *value = history->last + history->stride;
        return true;
    case PREDICT_CONTEXT:
        return recall(&shared->by_context, key_of(question, history->context), value);
    case PREDICT_MEMO:
        return question->arguments &&
               recall(&shared->by_arguments, key_of(question, question->arguments), value);
    default:
        return ask_plugin(question, history, value);
    }
}

static unsigned confidence_in(AO_t confidences, unsigned kind)
{
    return confidences >> CONFIDENCE_BITS * kind & FULL_CONFIDENCE;
}

static uint64_t best_answer(const Question *question, const History *history)
{
    const AO_t confidences = AO_load(&question->predictor->confidences);
    uint64_t best = 0, value;
    unsigned to_beat = 0;
    for (unsigned kind = 0; kind < PREDICTOR_KINDS; kind++) {
        if (confidence_in(confidences, kind) >= to_beat && ask(question, history, kind, &value)) {
            best = value;
            to_beat = confidence_in(confidences, kind) + 1;
        }
    }
    return best;
}

static History *foreseen_history(Foresight *foresight, const Predictor *predictor)
{
    for (unsigned i = 0; i < foresight->count && i < MOST_FORESEEN; i++) {
        if (foresight->predictors[i] == predictor)
            return &foresight->histories[i];
    }
    const unsigned oldest = foresight->count++ % MOST_FORESEEN;
    foresight->predictors[oldest] = predictor;
    foresight->histories[oldest] = history_of(predictor);
    return &foresight->histories[oldest];
}

unsigned predict(const Question *question, Foresight *foresight, uint64_t *value)
{
    History learned = history_of(question->predictor);
    History *const history =
        foresight ? foreseen_history(foresight, question->predictor) : &learned;
    *value = best_answer(question, history);
    *history = history_after(history, *value);
    return (unsigned)AO_load(&question->predictor->trust);
}

static AO_t adjusted(AO_t confidence, bool was_right)
{
    if (was_right)
        return confidence + (confidence < FULL_CONFIDENCE);
    return confidence > MISS_PENALTY ? confidence - MISS_PENALTY : 0;
}

/* Tries every kind on the value, and returns their new confidences. */
static AO_t score(const Question *question, const History *history, uint64_t value)
{
    Predictor *const predictor = question->predictor;
    const AO_t before = AO_load(&predictor->confidences);
    AO_t after = 0;
#pragma GCC unroll 8
    for (unsigned kind = 0; kind < PREDICTOR_KINDS; kind++) {
        uint64_t answer;
        const bool is_right = ask(question, history, kind, &answer) && answer == value;
        after |= adjusted(confidence_in(before, kind), is_right) << CONFIDENCE_BITS * kind;
        AO_store(&predictor->hits[kind], AO_load(&predictor->hits[kind]) + is_right);
    }
    AO_store(&predictor->trials, AO_load(&predictor->trials) + 1);
    return after;
}

void predictor_learn(const Question *question, const uint64_t *answer, uint64_t value)
{
    Predictors *const shared = question->shared;
    Predictor *const predictor = question->predictor;
    const History history = history_of(predictor);
    const AO_t confidences = score(question, &history, value);
    AO_store(&predictor->confidences, confidences);
    if (answer)
        AO_store(&predictor->trust, adjusted(AO_load(&predictor->trust), *answer == value));

    if (!confidence_in(confidences, PREDICT_USUAL))
        AO_store(&predictor->usual, value);
    remember(&shared->by_context, key_of(question, history.context), value);
    if (question->arguments)
        remember(&shared->by_arguments, key_of(question, question->arguments), value);
    if (shared->plugin && shared->plugin->learn) {
        const spmt_question asked = for_plugin(question, &history);
        shared->plugin->learn(&asked, value, shared->plugin->context);
    }
    set_history(predictor, history_after(&history, value));
}
