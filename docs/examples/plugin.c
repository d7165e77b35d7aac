/* A predictor and a fork policy of one's own.
 *
 *     cc -shared -fPIC plugin.c $(pkg-config --cflags spmt) -o plugin.so
 *     spmt-workload predict --plugin=./plugin.so --report=report.html
 *     spmt-java --spmt-plugin=./plugin.so -cp . Main
 */
#include <spmt/plugins.h>

/* Every site is expected to rise by the step that was last seen anywhere. */
static volatile AO_t step;

static bool predict(const spmt_question *question, uint64_t *value, void *context)
{
    (void)context;
    *value = question->last + AO_load(&step);
    return true;
}

static void learn(const spmt_question *question, uint64_t value, void *context)
{
    (void)context;
    AO_store(&step, value - question->last);
}

/* Only parents fork, only while they have few children, and nearest the top of the stack. */
static unsigned choose(const spmt_offer *offer, void *context)
{
    (void)context;
    if (offer->is_nested || offer->children >= 4)
        return 0;
    return offer->distance < 31 ? 32 - offer->distance : 1;
}

void spmt_plug_in(spmt_config *config)
{
    static const spmt_predictor predictor = {.predict = predict, .learn = learn};
    static const spmt_fork_policy policy = {.choose = choose};
    config->predictor = &predictor;
    config->fork_policy = &policy;
}
