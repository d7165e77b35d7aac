/* Kinds of function that a body may call, and that GCC by itself gets wrong in a twin. */
#include <pthread.h>
#include <stdlib.h>

#include "tests/libspmt/native/fixture.h"

#define APART __attribute__((noinline))

static void just_wait(void *env)
{
    wait_for_child(1);
}

/* For a `then` that begins with mark(1), and gives a number. */
static long result_of(void (*then)(void *))
{
    long result = 0;
    forget_marks();
    spmt_sequence(just_wait, NULL, then, &result);
    return result;
}

#define THEN(name, value)                           \
    SPMT_SPECULATIVE static void name(void *result) \
    {                                               \
        mark(1);                                    \
        *(long *)result = value;                    \
    }

static _Thread_local long of_thread;

/* GCC finds these two to be const. */
static APART long *find_own(void)
{
    return &of_thread;
}

static APART long name_thread(void)
{
    return (long)pthread_self() / 2;
}

static APART long read_own(void)
{
    return of_thread;
}

SPMT_PURE static long double_own(void)
{
    return 2 * read_own();
}

THEN(use_own, *find_own())
THEN(use_name, name_thread())
THEN(use_double, double_own())

START_TEST(const_and_pure_helpers_see_the_parents_thread)
{
    choose_policy(_i);
    *find_own() = 7; /* Before this thread has used the library. */
    ck_assert_int_eq(result_of(use_own), 7);
    ck_assert_int_eq(result_of(use_name), name_thread());
    ck_assert_int_eq(result_of(use_double), 14);
}

static long pool[2], taken;

static APART __attribute__((malloc)) long *take_from_pool(void)
{
    return &pool[2 * taken++];
}

static APART void fill(long *block)
{
    block[1] = block[0] + 1;
}

static long use_block(long *block)
{
    block[0] = 4;
    fill(block);
    return block[1];
}

THEN(use_pool, use_block(take_from_pool()))
THEN(use_heap, use_block(calloc(2, sizeof(long)))) /* NOLINT(clang-analyzer-unix.Malloc) */

START_TEST(a_block_that_does_not_escape_is_guarded)
{
    choose_policy(_i);
    ck_assert_int_eq(result_of(use_pool), 5);
    ck_assert_int_eq(result_of(use_heap), 5);
}

/* fixture.c replaces both. */
__attribute__((weak)) long replaced(void)
{
    return pool[0];
}

SPMT_SPECULATIVE __attribute__((weak)) long marked_and_replaced(void)
{
    return pool[0];
}

THEN(use_replaced, replaced())
THEN(use_marked_and_replaced, marked_and_replaced())

START_TEST(a_weak_helper_gives_way_to_its_replacement)
{
    choose_policy(_i);
    ck_assert_int_eq(result_of(use_replaced), 1);
    ck_assert_int_eq(result_of(use_marked_and_replaced), 2);
}

static long set_ups;

static APART __attribute__((constructor)) void set_up(void)
{
    set_ups++;
}

THEN(use_constructor, (set_up(), set_ups))

START_TEST(a_constructor_that_is_also_a_helper_runs_once_at_the_start)
{
    choose_policy(_i);
    ck_assert_int_eq(result_of(use_constructor), 2);
}

static void *threaded_code[2];
static long steps;

static APART long interpret(void)
{
    if (!threaded_code[0]) {
        threaded_code[0] = &&again;
        threaded_code[1] = &&done;
        return 0;
    }
again:
    goto *threaded_code[++steps >= 5];
done:
    return steps;
}

THEN(use_labels, interpret())

static void see_no_steps(void *env)
{
    wait_for_child(1);
    ck_assert_int_eq(steps, 0);
}

START_TEST(a_child_follows_no_label_of_the_plain_code)
{
    choose_policy(_i);
    long result = interpret();
    spmt_sequence(see_no_steps, NULL, use_labels, &result);
    ck_assert_int_eq(result, 5);
}

typedef struct Link {
    const struct Link *next;
    long a, b, c;
} Link;

enum { LINKS = 220000 };

static Link links[LINKS];

/* Each call takes 32 bytes, so all fit the usual 8 MB. Its twin takes more. */
static APART long descend(const Link *link)
{
    if (!link)
        return 0;
    const long term = link->a * link->b + link->c * link->a;
    return (descend(link->next) * 3 + term + link->b) % 1000003;
}

THEN(use_depth, descend(links))

START_TEST(a_recursion_that_fits_the_stack_fits_as_a_twin)
{
    choose_policy(_i);
    for (long i = 0; i < LINKS; i++)
        links[i] = (Link){i + 1 < LINKS ? &links[i + 1] : NULL, i, 2, 3};
    ck_assert_int_eq(result_of(use_depth), descend(links));
}

void add_helper_tests(TCase *tests)
{
    ADD(const_and_pure_helpers_see_the_parents_thread);
    ADD(a_block_that_does_not_escape_is_guarded);
    ADD(a_weak_helper_gives_way_to_its_replacement);
    ADD(a_constructor_that_is_also_a_helper_runs_once_at_the_start);
    ADD(a_child_follows_no_label_of_the_plain_code);
    ADD(a_recursion_that_fits_the_stack_fits_as_a_twin);
}
