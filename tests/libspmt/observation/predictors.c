/* Each predictor on the sequences that it is meant for, and the hybrid's choice among them. */
#include "libspmt/prediction/predictor.h"
#include "tests/support/suite.h"

enum { ALL = SPMT_PREDICT_PLUGIN - 1, WARM_UP = 100, TURNS = 100 };

typedef uint64_t Sequence(uint64_t turn);

static Predictors shared;
static Predictor predictor;

static uint64_t argument_of(uint64_t turn)
{
    return (turn * turn * turn * 2654435761U >> 16) % 8;
}

static Question question_for(uint64_t turn)
{
    const uint64_t argument = argument_of(turn);
    return (Question){&shared, &predictor, "a site", hash_arguments(&argument, sizeof argument)};
}

static unsigned misses(Sequence *sequence, uint64_t first, uint64_t count)
{
    unsigned missed = 0;
    for (uint64_t turn = first; turn < first + count; turn++) {
        const Question question = question_for(turn);
        uint64_t answer;
        predict(&question, NULL, &answer);
        predictor_learn(&question, &answer, sequence(turn));
        missed += answer != sequence(turn);
    }
    return missed;
}

static unsigned misses_once_warm(unsigned kinds, Sequence *sequence)
{
    shared = (Predictors){.kinds = kinds, .plugin = shared.plugin};
    predictor = (Predictor){0};
    misses(sequence, 0, WARM_UP);
    return misses(sequence, WARM_UP, TURNS);
}

static uint64_t blips(uint64_t turn)
{
    return turn % 20 == 10 ? turn : 5;
}

static uint64_t runs(uint64_t turn)
{
    return turn / 20;
}

static uint64_t falling(uint64_t turn)
{
    return 1000 - 7 * turn;
}

static uint64_t restarting(uint64_t turn)
{
    return (turn + 10) % 20 * 3;
}

/* It takes four values to tell what comes next. */
static uint64_t cycling(uint64_t turn)
{
    return turn % 5 == 0;
}

static uint64_t pure(uint64_t turn)
{
    return argument_of(turn) * argument_of(turn);
}

static uint64_t squares(uint64_t turn)
{
    return turn * turn;
}

START_TEST(usual_value_survives_a_blip)
{
    ck_assert_uint_eq(misses_once_warm(SPMT_PREDICT_USUAL, blips), 5);
    ck_assert_uint_eq(misses_once_warm(SPMT_PREDICT_LAST, blips), 10);
}
END_TEST

START_TEST(last_value_misses_once_for_each_change)
{
    ck_assert_uint_eq(misses_once_warm(SPMT_PREDICT_LAST, runs), 5);
}
END_TEST

START_TEST(two_delta_keeps_its_stride_over_a_restart)
{
    ck_assert_uint_eq(misses_once_warm(SPMT_PREDICT_STRIDE, falling), 0);
    ck_assert_uint_eq(misses_once_warm(SPMT_PREDICT_STRIDE, restarting), 10);
    ck_assert_uint_eq(misses_once_warm(SPMT_PREDICT_TWO_DELTA, restarting), 5);
}
END_TEST

START_TEST(context_looks_four_values_back)
{
    ck_assert_uint_eq(misses_once_warm(SPMT_PREDICT_CONTEXT, cycling), 0);
    ck_assert_uint_eq(misses_once_warm(SPMT_PREDICT_CONTEXT, falling), TURNS);
}
END_TEST

START_TEST(memoization_follows_the_arguments)
{
    ck_assert_uint_eq(misses_once_warm(SPMT_PREDICT_MEMO, pure), 0);
    ck_assert_uint_gt(misses_once_warm(ALL & ~SPMT_PREDICT_MEMO, pure), TURNS / 2);
}
END_TEST

START_TEST(hybrid_follows_a_site_that_changes)
{
    Sequence *const phases[] = {falling, cycling, pure, falling};
    shared.kinds = ALL;
    for (size_t i = 0; i < sizeof phases / sizeof *phases; i++) {
        misses(phases[i], 0, WARM_UP);
        ck_assert_uint_eq(misses(phases[i], WARM_UP, TURNS), 0);
    }
}
END_TEST

static unsigned confidence(void)
{
    const Question question = question_for(0);
    uint64_t answer;
    return predict(&question, NULL, &answer);
}

START_TEST(confidence_follows_the_answers_given)
{
    misses_once_warm(ALL, falling);
    ck_assert_uint_eq(confidence(), FULL_CONFIDENCE);
    misses(squares, 0, 4);
    ck_assert_uint_eq(confidence(), 0);
}
END_TEST

START_TEST(a_chain_of_children_predicts_ahead)
{
    Sequence *const sequence = _i ? cycling : falling;
    Foresight foresight = {0};
    misses_once_warm(ALL, sequence);
    for (uint64_t turn = WARM_UP + TURNS; turn < WARM_UP + TURNS + 20; turn++) {
        const Question question = question_for(turn);
        uint64_t answer;
        predict(&question, &foresight, &answer);
        ck_assert_uint_eq(answer, sequence(turn));
    }
}
END_TEST

START_TEST(full_tables_forget_and_learn_again)
{
    shared.kinds = SPMT_PREDICT_CONTEXT;
    misses(cycling, 0, WARM_UP);
    misses(squares, 0, 20 << RECALL_BITS);
    misses(cycling, 1, 4);
    ck_assert_uint_eq(misses(cycling, 5, 1), 1);
    misses(cycling, 0, WARM_UP);
    ck_assert_uint_eq(misses(cycling, WARM_UP, TURNS), 0);
}
END_TEST

static bool next_square(const spmt_question *question, uint64_t *value, void *seen)
{
    *value = question->last + 2 * *(uint64_t *)seen - 1;
    return true;
}

static void count_value(const spmt_question *question, uint64_t value, void *seen)
{
    (void)question, (void)value;
    ++*(uint64_t *)seen;
}

START_TEST(a_plugin_wins_where_it_is_best)
{
    uint64_t seen = 0;
    ck_assert_uint_eq(misses_once_warm(ALL, squares), TURNS);
    shared.plugin = &(spmt_predictor){next_square, count_value, &seen};
    ck_assert_uint_eq(misses_once_warm(ALL | SPMT_PREDICT_PLUGIN, squares), 0);
    ck_assert_uint_eq(misses_once_warm(ALL | SPMT_PREDICT_PLUGIN, falling), 0);
}
END_TEST

Suite *test_suite(void)
{
    Suite *const suite = suite_create("predictors");
    TCase *const tests = tcase_create("predictors");
    tcase_add_test(tests, usual_value_survives_a_blip);
    tcase_add_test(tests, last_value_misses_once_for_each_change);
    tcase_add_test(tests, two_delta_keeps_its_stride_over_a_restart);
    tcase_add_test(tests, context_looks_four_values_back);
    tcase_add_test(tests, memoization_follows_the_arguments);
    tcase_add_test(tests, hybrid_follows_a_site_that_changes);
    tcase_add_test(tests, confidence_follows_the_answers_given);
    tcase_add_loop_test(tests, a_chain_of_children_predicts_ahead, 0, 2);
    tcase_add_test(tests, full_tables_forget_and_learn_again);
    tcase_add_test(tests, a_plugin_wins_where_it_is_best);
    suite_add_tcase(suite, tests);
    return suite;
}
