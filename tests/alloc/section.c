/* The critical section, with every cause of an abort scripted. */
#include "alloc/sync/section.h"

#include <errno.h>

#include "tests/alloc/threads.h"

#define CONTENDED (HTM_CONFLICT | HTM_RETRY)

static struct section section;

static struct {
    unsigned status;  /* what begin() returns... */
    int failures;     /* ...this many times, before it starts a transaction */
    bool steals_lock; /* someone takes the lock just as the next transaction starts */
    int begins, commits, aborts;
} script;

static unsigned scripted_begin(void)
{
    script.begins++;
    if (script.failures > 0) {
        script.failures--;
        return script.status;
    }
    if (script.steals_lock)
        lock_acquire(section.lock);
    return HTM_STARTED;
}

static void scripted_commit(void)
{
    script.commits++;
}

static unsigned scripted_abort(unsigned code)
{
    script.aborts++;
    script.steals_lock = false;
    lock_release(section.lock);
    return htm_explicit_status(code);
}

static const struct htm scripted = {scripted_begin, scripted_commit, scripted_abort, NULL};

static void start(spmt_sync mode, unsigned status, int failures)
{
    ck_assert_int_eq(spmt_section_init(&section, mode, &scripted, LOCK_MAY_SLEEP), 0);
    script.status = status;
    script.failures = failures;
}

static enum section_entry pass_through(void)
{
    const enum section_entry entry = spmt_section_enter(&section);
    require(lock_is_held(section.lock) == (entry == SECTION_LOCKED));
    spmt_section_leave(&section, entry);
    require(!lock_is_held(section.lock));
    return entry;
}

START_TEST(passing_conflicts_are_retried)
{
    start(SPMT_SYNC_AUTO, CONTENDED, 3);
    ck_assert_int_eq(pass_through(), SECTION_IN_TRANSACTION);
    ck_assert_int_eq(script.begins, 4);
    ck_assert_int_eq(script.commits, 1);
}
END_TEST

START_TEST(lasting_conflicts_end_under_the_lock)
{
    start(SPMT_SYNC_AUTO, CONTENDED, 1000);
    ck_assert_int_eq(pass_through(), SECTION_LOCKED);
    ck_assert_int_eq(script.begins, 1 + SECTION_MAX_RETRIES);
    ck_assert_int_eq(script.commits, 0);
}
END_TEST

static const unsigned hopeless[] = {
    0, HTM_CONFLICT, HTM_CAPACITY, HTM_DEBUG, HTM_NESTED, 7U << 24 | HTM_EXPLICIT,
};

START_TEST(hopeless_aborts_are_not_retried)
{
    start(SPMT_SYNC_AUTO, hopeless[_i], 1000);
    ck_assert_int_eq(pass_through(), SECTION_LOCKED);
    ck_assert_int_eq(script.begins, 1);
}
END_TEST

START_TEST(transaction_aborts_itself_when_the_lock_is_held)
{
    start(SPMT_SYNC_AUTO, 0, 0);
    script.steals_lock = true;
    ck_assert_int_eq(pass_through(), SECTION_IN_TRANSACTION);
    ck_assert_int_eq(script.aborts, 1);
    ck_assert_int_eq(script.begins, 2);
}
END_TEST

START_TEST(failures_back_off_and_success_recovers)
{
    start(SPMT_SYNC_AUTO, CONTENDED, 1000000);
    for (int i = 0; i < 10000; i++)
        pass_through();
    ck_assert_int_lt(script.begins, 50);

    script.failures = 0;
    for (int i = 0; i < SECTION_MAX_PENALTY + SECTION_MAX_RETRIES; i++)
        pass_through();
    script.failures = SECTION_MAX_RETRIES;
    ck_assert_int_eq(pass_through(), SECTION_IN_TRANSACTION);
}
END_TEST

START_TEST(forced_transactions_never_back_off)
{
    start(SPMT_SYNC_HTM, HTM_CAPACITY, 1000);
    for (int i = 0; i < 100; i++)
        pass_through();
    ck_assert_int_eq(script.begins, 100);
}
END_TEST

START_TEST(forced_lock_starts_no_transaction)
{
    start(SPMT_SYNC_LOCK, 0, 0);
    ck_assert_int_eq(pass_through(), SECTION_LOCKED);
    ck_assert_int_eq(script.begins, 0);
}
END_TEST

START_TEST(impossible_modes_are_refused)
{
    ck_assert_int_eq(spmt_section_init(&section, SPMT_SYNC_HTM, NULL, LOCK_MAY_SLEEP), ENOTSUP);
    ck_assert_int_eq(spmt_section_init(&section, (spmt_sync)9, NULL, LOCK_MAY_SLEEP), EINVAL);
}
END_TEST

enum { THREADS = 4, INCREMENTS = 100000 };
static volatile long counter;

static void *increment(void *unused)
{
    for (int i = 0; i < INCREMENTS; i++) {
        const enum section_entry entry = spmt_section_enter(&section);
        counter++;
        spmt_section_leave(&section, entry);
    }
    return unused;
}

static void check_exclusion(spmt_sync mode)
{
    ck_assert_int_eq(spmt_section_init(&section, mode, spmt_htm_hardware(), LOCK_MAY_SLEEP), 0);
    run_threads(THREADS, increment);
    ck_assert_int_eq(counter, THREADS * INCREMENTS);
}

START_TEST(lock_excludes)
{
    check_exclusion(SPMT_SYNC_LOCK);
}
END_TEST

START_TEST(rtm_excludes)
{
    check_exclusion(SPMT_SYNC_HTM);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("section");
    TCase *tests = tcase_create("section");
    tcase_add_test(tests, passing_conflicts_are_retried);
    tcase_add_test(tests, lasting_conflicts_end_under_the_lock);
    tcase_add_loop_test(tests, hopeless_aborts_are_not_retried, 0,
                        sizeof hopeless / sizeof *hopeless);
    tcase_add_test(tests, transaction_aborts_itself_when_the_lock_is_held);
    tcase_add_test(tests, failures_back_off_and_success_recovers);
    tcase_add_test(tests, forced_transactions_never_back_off);
    tcase_add_test(tests, forced_lock_starts_no_transaction);
    tcase_add_test(tests, impossible_modes_are_refused);
    tcase_add_test(tests, lock_excludes);
    if (spmt_htm_available())
        tcase_add_test(tests, rtm_excludes);
    else
        test_skip("rtm_excludes", "this CPU has no RTM");
    suite_add_tcase(suite, tests);
    return suite;
}
