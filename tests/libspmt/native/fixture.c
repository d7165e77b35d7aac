/* Lets a test decide how far a child gets before its parent goes on. */
#include "tests/libspmt/native/fixture.h"

#include <atomic_ops.h>
#include <sched.h>
#include <stdlib.h>
#include <unistd.h>

static volatile AO_t marks[2][MOST_MARKS];

void mark(long number)
{
    AO_fetch_and_add1(&marks[gettid() != getpid()][number]);
}

int marks_by_children(long number)
{
    return (int)AO_load(&marks[1][number]);
}

int marks_by_parent(long number)
{
    return (int)AO_load(&marks[0][number]);
}

void forget_marks(void)
{
    for (long number = 0; number < MOST_MARKS; number++) {
        AO_store(&marks[0][number], 0);
        AO_store(&marks[1][number], 0);
    }
}

void wait_for_child(long number)
{
    for (int turns = 0; !marks_by_children(number); turns++) {
        if (turns == 20000)
            ck_abort_msg("no child came to mark %ld", number);
        usleep(500);
    }
    usleep(5000);
}

void add_elsewhere(long *total, long term)
{
    *total += term;
}

long replaced(void)
{
    return 1;
}

long marked_and_replaced(void)
{
    return 2;
}

bool has_one_core(void)
{
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 && CPU_COUNT(&cores) == 1;
}

void choose_policy(int round)
{
    setenv("SPMT_POLICY", round ? "eager" : "auto", true);
}

SPMT_SPECULATIVE static void do_nothing(void *env)
{
}

void start_library(void)
{
    spmt_sequence(do_nothing, NULL, do_nothing, NULL);
}

void add_test(TCase *tests, const TTest *test, int signal, int exit_status)
{
    _tcase_add_test(tests, test, signal, exit_status, has_one_core(), 2);
}

Suite *test_suite(void)
{
    Suite *const suite = suite_create("native");
    TCase *const tests = tcase_create("native");
    if (has_one_core())
        test_skip("each test under the auto policy", "it forks nothing on one core");
    add_loop_tests(tests);
    add_body_tests(tests);
    add_helper_tests(tests);
    add_fault_tests(tests);
    add_journal_tests(tests);
    add_process_tests(tests);
    suite_add_tcase(suite, tests);
    return suite;
}
