/* Threads, fork(), exit(), longjmp() and signals behave as they do without the library. */
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/libspmt/native/fixture.h"

enum { COUNT = 200, TURN = 60 };

static long cells[COUNT];
static pid_t offspring = -1;

static long sum_of_cells(void)
{
    long sum = 0;
    for (long i = 0; i < COUNT; i++)
        sum += cells[i];
    return sum;
}

/* The action has no twin, so the parent does it, on the stack of the child that came to it. */
SPMT_SPECULATIVE static void fill_and_act(long i, void *action)
{
    if (i == 0 && action)
        wait_for_child(TURN);
    cells[i]++;
    mark(i);
    if (i == TURN && action)
        ((void (*)(void))action)();
}

static void split_process(void)
{
    offspring = fork();
}

START_TEST(both_sides_of_a_fork_finish_the_loop)
{
    choose_policy(_i);
    spmt_for(0, COUNT, fill_and_act, split_process);
    spmt_for(0, COUNT, fill_and_act, NULL);
    if (offspring == 0)
        _exit(sum_of_cells() == 2 * COUNT ? 7 : 1);
    int status;
    waitpid(offspring, &status, 0);
    ck_assert_int_eq(status, W_EXITCODE(7, 0));
    ck_assert_int_eq(sum_of_cells(), 2 * COUNT);
}

static void exit_with_sum(void)
{
    exit((int)sum_of_cells());
}

START_TEST(a_body_may_exit)
{
    choose_policy(_i);
    spmt_for(0, COUNT, fill_and_act, exit_with_sum);
}

static jmp_buf outside;

static void jump_out(void)
{
    longjmp(outside, 1);
}

SPMT_SPECULATIVE static void jump_at_once(void *env)
{
    jump_out();
}

SPMT_SPECULATIVE static void mark_last(void *env)
{
    mark(COUNT);
}

static void nap(void *env)
{
    usleep(2000);
}

START_TEST(a_body_may_longjmp_out)
{
    choose_policy(_i);
    if (!setjmp(outside))
        spmt_for(0, COUNT, fill_and_act, jump_out);
    ck_assert_int_eq(sum_of_cells(), TURN + 1);

    /* More frames than a thread has room for, were they to pile up. */
    for (volatile long i = 0; i < 300000; i++) {
        if (!setjmp(outside))
            spmt_sequence(jump_at_once, NULL, jump_at_once, NULL);
    }
    for (int tries = 0; tries < 2000 && !marks_by_children(COUNT); tries++)
        spmt_sequence(nap, NULL, mark_last, NULL);
    ck_assert_int_gt(marks_by_children(COUNT), 0);
    ck_assert_int_eq(sum_of_cells(), TURN + 1);
}

static bool is_jumping;

SPMT_SPECULATIVE static void count_cell(long i, void *env)
{
    cells[i]++;
}

SPMT_SPECULATIVE static void count_or_jump(void *env)
{
    if (is_jumping)
        jump_out();
    spmt_for(0, COUNT, count_cell, NULL);
}

static __attribute__((noinline)) void count_twice(void)
{
    if (!setjmp(outside))
        spmt_sequence(count_or_jump, NULL, count_or_jump, NULL);
}

static inline __attribute__((always_inline)) void count_twice_in_turn(long i, void *env)
{
    count_twice();
}

/* The body is inlined, so each of its sequences is where the one that was left had been. */
START_TEST(a_frame_that_was_left_takes_no_later_one_with_it)
{
    choose_policy(_i);
    is_jumping = true;
    count_twice();
    is_jumping = false;
    spmt_for(0, TURN, count_twice_in_turn, NULL);
    ck_assert_int_eq(sum_of_cells(), 2L * TURN * COUNT);
}

static volatile sig_atomic_t is_told;

static void tell(int number)
{
    is_told = gettid() == getpid() ? 1 : 2; /* NOLINT(bugprone-signal-handler) */
}

SPMT_SPECULATIVE static bool wait_to_be_told(long i, void *env)
{
    return is_told;
}

START_TEST(a_signal_goes_to_the_programs_thread_and_ends_a_loop)
{
    choose_policy(_i);
    signal(SIGALRM, tell);
    ualarm(20000, 0);
    ck_assert_int_lt(spmt_for_until(0, 1L << 60, wait_to_be_told, NULL), 1L << 60);
    ck_assert_int_eq(is_told, 1);
}

SPMT_SPECULATIVE static void add_index(long i, void *total)
{
    spmt_add_long(total, i);
}

static void *sum_indices(void *total)
{
    spmt_for(0, 100000, add_index, total);
    return NULL;
}

START_TEST(threads_speculate_side_by_side)
{
    choose_policy(_i);
    enum { THREADS = 4 };
    pthread_t threads[THREADS];
    long totals[THREADS] = {0};
    for (int i = 0; i < THREADS; i++)
        pthread_create(&threads[i], NULL, sum_indices, &totals[i]);
    for (int i = 0; i < THREADS; i++) {
        pthread_join(threads[i], NULL);
        ck_assert_int_eq(totals[i], 100000L * 99999 / 2);
    }
}

START_TEST(the_process_ends_with_its_last_thread)
{
    choose_policy(_i);
    static long totals[2];
    pthread_t other;
    sum_indices(&totals[0]);
    pthread_create(&other, NULL, sum_indices, &totals[1]);
    pthread_exit(NULL);
}

static void *fill_though_cancelled(void *argument)
{
    pthread_cancel(pthread_self());
    spmt_for(1, COUNT, fill_and_act, NULL);
    pthread_testcancel();
    return NULL;
}

START_TEST(a_loop_is_no_cancellation_point)
{
    choose_policy(_i);
    pthread_t thread;
    void *result;
    ck_assert_int_eq(pthread_create(&thread, NULL, fill_though_cancelled, NULL), 0);
    ck_assert_int_eq(pthread_join(thread, &result), 0);
    ck_assert_ptr_eq(result, PTHREAD_CANCELED);
    ck_assert_int_eq(sum_of_cells(), COUNT - 1);
}

static long count_mappings(void)
{
    FILE *const file = fopen("/proc/self/maps", "r");
    long count = 0;
    for (int letter; (letter = getc(file)) != EOF;)
        count += letter == '\n';
    fclose(file);
    return count;
}

static struct {
    long left, mappings;
    uintptr_t first_depth, last_depth;
} walk;

static void doze(void *env)
{
    usleep(50);
}

/* Each child stops in its first call, so its parent goes on with the rest on that child's stack. */
SPMT_SPECULATIVE static void walk_on(void *env)
{
    if (walk.left--)
        spmt_sequence(doze, NULL, walk_on, NULL);
    else
        walk.mappings = count_mappings();
}

START_TEST(a_long_list_leaves_the_program_most_mappings)
{
    setenv("SPMT_POLICY", "eager", true);
    walk.left = 3000;
    walk_on(NULL);
    ck_assert_int_lt(walk.mappings, 8000);
}

/* A commit takes the walk to another stack, which says nothing. */
static void count_down(void *top)
{
    const uintptr_t depth = (uintptr_t)top - (uintptr_t)__builtin_frame_address(0);
    if (!walk.first_depth)
        walk.first_depth = depth;
    if (depth < 1 << 16)
        walk.last_depth = depth;
    usleep(1000);
    walk.left--;
}

SPMT_SPECULATIVE static void walk_in_conflict(void *top)
{
    if (walk.left)
        spmt_sequence(count_down, top, walk_in_conflict, top);
}

START_TEST(a_second_call_is_a_tail_call_after_an_abort)
{
    setenv("SPMT_POLICY", "eager", true);
    walk.left = 50;
    walk_in_conflict(__builtin_frame_address(0));
    ck_assert_uint_eq(walk.last_depth, walk.first_depth);
}

void add_process_tests(TCase *tests)
{
    ADD(both_sides_of_a_fork_finish_the_loop);
    add_test(tests, a_body_may_exit, 0, TURN + 1);
    ADD(a_body_may_longjmp_out);
    ADD(a_frame_that_was_left_takes_no_later_one_with_it);
    ADD(a_signal_goes_to_the_programs_thread_and_ends_a_loop);
    ADD(threads_speculate_side_by_side);
    ADD(the_process_ends_with_its_last_thread);
    ADD(a_loop_is_no_cancellation_point);
    tcase_add_test(tests, a_long_list_leaves_the_program_most_mappings);
    tcase_add_test(tests, a_second_call_is_a_tail_call_after_an_abort);
}
