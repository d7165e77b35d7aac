/* The cost model, the allowance and the parameters. Outcomes are replayed, so no time passes. */
#include <spmt/controller.h>
#include <spmt/parameters.h>
#include <spmt/simulation.h>
#include <stdlib.h>
#include <string.h>

#include "libspmt/policy/budget.h"
#include "libspmt/policy/model.h"
#include "tests/libspmt/host.h"
#include "tests/support/property.h"
#include "tests/support/suite.h"

static Parameters usual;

static void set_up(void)
{
    unsetenv("SPMT_PARAMETERS");
    ck_assert(parameters_read(&usual, NULL));
}

static Outcome success(int64_t time)
{
    return (Outcome){
        .time = time, .work = time, .cost = 2000, .overhead = 2000, .is_committed = true};
}

static Outcome failure(int64_t time)
{
    return (Outcome){.time = time, .cost = 2000, .overhead = 2000, .is_broken = true};
}

static int64_t replay(Estimate *estimate, Outcome outcome)
{
    return estimate_learn(estimate, &outcome, &usual);
}

START_TEST(credit_absorbs_a_loss_before_the_allowance_does)
{
    Estimate site = {0};
    ck_assert_int_gt(replay(&site, success(MILLISECOND)), 0);
    int absorbed = 0;
    while (replay(&site, failure(100 * MICROSECOND)) == 0)
        absorbed++;
    ck_assert_int_eq(absorbed, 36); /* 798 us of credit, and 22 us for each loss. */
    ck_assert(!estimate_pays(&site) && site.lost > 0 && !site.trial);
}
END_TEST

START_TEST(long_loss_puts_a_site_on_trial_until_it_gains)
{
    Estimate site = {0};
    ck_assert_int_ge(replay(&site, failure(SECOND)), -usual.trial);
    ck_assert(site.trial && estimate_span(&site, 64, &usual) <= usual.trial);
    ck_assert_int_eq(estimate_limit(&site, &usual), usual.trial);
    replay(&site, success(usual.trial));
    ck_assert_int_eq(estimate_limit(&site, &usual), 1990 * MICROSECOND); /* For 398 us of credit. */
    replay(&site, success(usual.trial));
    ck_assert(estimate_limit(&site, &usual) == NEVER && estimate_pays(&site));
}
END_TEST

START_TEST(credit_outlasts_the_failure_of_a_long_child)
{
    Estimate site = {0};
    replay(&site, success(50 * MILLISECOND));
    ck_assert_int_eq(replay(&site, failure(50 * MILLISECOND)), 0);
    ck_assert(estimate_pays(&site) && !site.trial);
    int absorbed = 0;
    while (replay(&site, failure(0)) == 0)
        absorbed++;
    ck_assert_int_lt(absorbed, 3000); /* Its old gain fades, or that would cover 15,000. */
}
END_TEST

START_TEST(trial_doubles_while_slow_children_are_committed)
{
    Estimate site = {0};
    replay(&site, failure(SECOND));
    for (int64_t limit = usual.trial; limit <= usual.longest_chunk; limit *= 2) {
        ck_assert_int_ge(estimate_limit(&site, &usual), limit);
        ck_assert_int_lt(estimate_limit(&site, &usual), limit + usual.trifle);
        Outcome slow = success(estimate_limit(&site, &usual) + 1);
        slow.work /= 10;
        ck_assert_int_lt(replay(&site, slow), 0);
    }
    ck_assert_int_eq(estimate_limit(&site, &usual), usual.trial);
}
END_TEST

START_TEST(excused_loss_costs_the_allowance_and_leaves_its_site_no_debt)
{
    Estimate site = {0};
    const Outcome unlinked = {.time = 5 * MILLISECOND, .is_excused = true};
    ck_assert_int_eq(replay(&site, unlinked), -100 * MICROSECOND);
    ck_assert(!site.lost && !site.trial);
}
END_TEST

/* The span that a loop settles on, if it is broken once in `run`. */
static int64_t settled_span(int64_t run, unsigned workers)
{
    Estimate site = {0};
    int64_t span = 0, unbroken = 0, sum = 0;
    for (int child = 0; child < 2000; child++) {
        span = estimate_span(&site, workers, &usual);
        unbroken += span;
        replay(&site, unbroken > run ? failure(span) : success(span));
        unbroken = unbroken > run ? 0 : unbroken;
        sum += child >= 1000 ? span : 0;
    }
    return sum / 1000;
}

START_TEST(chunks_grow_as_the_root_of_the_time_between_breaks)
{
    const int64_t often = settled_span(100 * MICROSECOND, 1), seldom = settled_span(1600000, 1);
    ck_assert(often > 15 * MICROSECOND && often < 30 * MICROSECOND);
    ck_assert(seldom > 3 * often && seldom < 5 * often);
}
END_TEST

START_TEST(chunks_are_long_enough_for_the_parent_to_join_every_worker)
{
    ck_assert_int_ge(settled_span(NEVER, 500), INT64_C(500) * 2000);
}
END_TEST

START_TEST(chunk_grows_by_steps_and_shares_the_end_of_its_loop)
{
    const Estimate site = {0};
    ck_assert_uint_eq(loop_chunk(&site, (Grain){0}, 1000, 1, &usual), 1);
    ck_assert_uint_eq(loop_chunk(&site, (Grain){1000, 5}, 1000, 1, &usual), 40);
    const Estimate dear = {.overhead = MILLISECOND, .committed_time = SECOND};
    ck_assert_uint_eq(loop_chunk(&dear, (Grain){10 * MILLISECOND, 400}, 100, 3, &usual), 25);
    ck_assert_uint_eq(loop_chunk(&dear, (Grain){1000, 1000000}, 100, 3, &usual), 100);
}
END_TEST

/* However many hopeless sites there are, and whatever each try costs. */
static const char *losses_stay_within_the_allowance(void)
{
    enum { SITES = 50 };
    Estimate sites[SITES] = {0};
    Budget budget;
    int64_t now = SECOND, lost = 0;
    budget_open(&budget, now, &usual);
    while (choose_more(400)) {
        now += choose(2000) * MICROSECOND;
        Outcome outcome = failure(choose(500) * MICROSECOND);
        outcome.cost = choose(300) * MICROSECOND;
        Estimate *const site = &sites[choose(SITES)];
        if (!budget_affords(&budget, site->lost, now, &usual))
            continue;
        lost += outcome.cost + share_of(usual.worker_price, outcome.time);
        budget_add(&budget, replay(site, outcome), now, &usual);
        if (lost > share_of(usual.exploration, now - SECOND) + 3 * usual.trial)
            return "more was lost than the allowance";
    }
    return NULL;
}

START_TEST(trying_never_loses_more_than_the_allowance)
{
    check_property(losses_stay_within_the_allowance, 200);
}
END_TEST

START_TEST(hopeless_site_leaves_enough_of_the_allowance_for_a_new_one)
{
    Estimate hopeless = {0};
    Budget budget;
    budget_open(&budget, SECOND, &usual);
    int tries = 0;
    for (int64_t now = SECOND; now < 2 * SECOND; now += 10 * MICROSECOND) {
        if (budget_affords(&budget, hopeless.lost, now, &usual)) {
            budget_add(&budget, replay(&hopeless, failure(20 * MICROSECOND)), now, &usual);
            tries++;
        }
        if (!budget_affords(&budget, usual.trial / 2, now, &usual))
            ck_abort_msg("the reserve is gone");
    }
    ck_assert(tries > 2500 && tries < 2650); /* 15 ms and the first 0.5, at 6 us each. */
}
END_TEST

START_TEST(site_that_lost_once_is_as_good_as_new_after_a_rest)
{
    Estimate site = {.tried_at = SECOND};
    replay(&site, failure(SECOND));
    ck_assert_int_eq(estimate_debt(&site, SECOND, &usual), 102 * MICROSECOND);
    ck_assert_int_eq(estimate_debt(&site, SECOND + 28 * MILLISECOND, &usual), 0);
}
END_TEST

typedef struct Trip {
    bool commits, warms_up;
    int64_t setup;
    int64_t time, of_children, longest;
} Trip;

/* 100,000 iterations of 10 us, for a host whose children cost 50 us each. */
static void run_standalone(unsigned number, void *argument)
{
    Trip *const trip = argument;
    spmt_controller *controller;
    ck_assert_int_eq(spmt_controller_create(1, "longest_chunk=2ms", &controller), number);
    const int64_t start = spmt_now();
    for (uint64_t left = 100000; left;) {
        const spmt_advice advice = spmt_controller_advise(controller, trip, left);
        const int64_t time = (int64_t)advice.iterations * 10 * MICROSECOND;
        spmt_spend((uint64_t)(time + (advice.should_fork ? 50 * MICROSECOND : 0)));
        spmt_controller_note_chunk(controller, trip, advice.iterations, time);
        left -= advice.iterations;
        if (!advice.should_fork)
            continue;
        const spmt_child_outcome outcome = {
            time,        trip->commits ? time : 0,  50 * MICROSECOND, 50 * MICROSECOND,
            trip->setup, trip->commits ? 0 : WHOLE, trip->warms_up};
        trip->longest = greater(trip->longest, time);
        trip->of_children += time;
        spmt_controller_note_child(controller, trip, &outcome);
        left -= !trip->commits ? 0 : advice.iterations < left ? advice.iterations : left;
    }
    trip->time = spmt_now() - start;
    spmt_controller_destroy(controller);
}

START_TEST(standalone_controller_gains_where_it_can_and_loses_little_elsewhere)
{
    Trip good = {true}, hopeless = {false};
    spmt_simulate(&(spmt_costs){0}, 1, run_standalone, &good);
    spmt_simulate(&(spmt_costs){0}, 1, run_standalone, &hopeless);
    ck_assert(good.time > 500 * MILLISECOND && good.time < 530 * MILLISECOND);
    ck_assert(hopeless.time > SECOND && hopeless.time < 1020 * MILLISECOND);
}
END_TEST

START_TEST(chunks_double_until_their_setup_is_a_small_part)
{
    Trip cheap = {true}, dear = {true, .setup = 1200 * MICROSECOND};
    spmt_simulate(&(spmt_costs){0}, 1, run_standalone, &cheap);
    spmt_simulate(&(spmt_costs){0}, 1, run_standalone, &dear);
    ck_assert_int_le(cheap.longest, 2 * MILLISECOND);
    ck_assert(dear.longest > 19 * MILLISECOND && dear.longest <= 20 * MILLISECOND);
}
END_TEST

START_TEST(children_that_never_finish_warming_up_get_a_bounded_part_of_the_loop)
{
    Trip hopeless = {false}, warming = {.warms_up = true};
    spmt_simulate(&(spmt_costs){0}, 1, run_standalone, &hopeless);
    spmt_simulate(&(spmt_costs){0}, 1, run_standalone, &warming);
    ck_assert_int_gt(warming.of_children, hopeless.of_children + 100 * MILLISECOND);
    ck_assert_int_lt(warming.of_children, hopeless.of_children + 250 * MILLISECOND);
}
END_TEST

START_TEST(a_setup_below_zero_does_not_end_a_trial)
{
    spmt_controller *controller;
    ck_assert_int_eq(spmt_controller_create(1, NULL, &controller), SPMT_OK);
    const spmt_child_outcome slow = {.run_ns = 10 * MILLISECOND, .saved_ns = 1, .setup_ns = -1000};
    spmt_controller_note_child(controller, &slow, &slow);
    ck_assert(spmt_controller_advise(controller, &slow, 100).is_on_trial);
    spmt_controller_destroy(controller);
}
END_TEST

START_TEST(environment_overrides_a_hosts_defaults)
{
    spmt_controller *controller;
    setenv("SPMT_PARAMETERS", " Exploration = 2.25% ;trial=1.5MS,\r\nspin=0,,", true);
    ck_assert_int_eq(spmt_controller_create(1, "trial=1s famine=3µs", &controller), SPMT_OK);
    ck_assert_int_eq(spmt_controller_parameter(controller, "exploration"), 225);
    ck_assert_int_eq(spmt_controller_parameter(controller, "trial"), 1500000);
    ck_assert_int_eq(spmt_controller_parameter(controller, "famine"), 3000);
    ck_assert_int_eq(spmt_controller_parameter(controller, "spin"), 0);
    ck_assert_int_eq(spmt_controller_parameter(controller, "spun"), -1);
    spmt_controller_destroy(controller);
}
END_TEST

START_TEST(wrong_parameters_are_refused_and_named)
{
    static const char *const cases[][2] = {
        {"trail=1ms", "no parameter 'trail'"}, {"trial", "not ''"},
        {"trial=5", "as in trial=500us"},      {"trial=5%", "not '5%'"},
        {"trial=-1ms", "not '-1ms'"},          {"exploration=0%", "from 0.01% to 100%"},
        {"chunk_growth=2.5", "not '2.5'"},     {"=3", "no parameter ''"},
        {"trial=1.2.3ms", "not '1.2.3ms'"},    {"trial=99999999999999999999999s", "not '9"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        char message[200];
        spmt_runtime *refused;
        const spmt_config config = host_config((spmt_config){0});
        setenv("SPMT_PARAMETERS", cases[i][0], true);
        ck_assert(!spmt_check_parameters(message, sizeof message));
        ck_assert_msg(strstr(message, cases[i][1]), "%s", message);
        ck_assert_int_eq(spmt_create(&config, &refused), SPMT_BAD_PARAMETERS);
    }
}
END_TEST

Suite *test_suite(void)
{
    return suite_of("controller", set_up, NULL,
                    TESTS(credit_absorbs_a_loss_before_the_allowance_does,
                          long_loss_puts_a_site_on_trial_until_it_gains,
                          credit_outlasts_the_failure_of_a_long_child,
                          trial_doubles_while_slow_children_are_committed,
                          excused_loss_costs_the_allowance_and_leaves_its_site_no_debt,
                          chunks_grow_as_the_root_of_the_time_between_breaks,
                          chunks_are_long_enough_for_the_parent_to_join_every_worker,
                          chunk_grows_by_steps_and_shares_the_end_of_its_loop,
                          trying_never_loses_more_than_the_allowance,
                          site_that_lost_once_is_as_good_as_new_after_a_rest,
                          hopeless_site_leaves_enough_of_the_allowance_for_a_new_one,
                          a_setup_below_zero_does_not_end_a_trial,
                          chunks_double_until_their_setup_is_a_small_part,
                          children_that_never_finish_warming_up_get_a_bounded_part_of_the_loop,
                          standalone_controller_gains_where_it_can_and_loses_little_elsewhere,
                          environment_overrides_a_hosts_defaults,
                          wrong_parameters_are_refused_and_named));
}
