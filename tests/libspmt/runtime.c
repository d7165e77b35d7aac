/* A runtime's life: its configuration, workers, memory and statistics. */
#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "tests/libspmt/host.h"
#include "tests/support/suite.h"

/* The linker sends the libraries' calls here. The one numbered `failing_call` fails. */
static volatile AO_t allocations, failing_call;

#define WRAP(name, parameters, arguments, failure)                         \
    void *__real_##name parameters;                                        \
    void *__wrap_##name parameters                                         \
    {                                                                      \
        if (AO_fetch_and_add1(&allocations) + 1 != AO_load(&failing_call)) \
            return __real_##name arguments;                                \
        errno = ENOMEM;                                                    \
        return failure;                                                    \
    }

/* NOLINTBEGIN(bugprone-macro-parentheses) */
WRAP(malloc, (size_t n), (n), NULL)
WRAP(calloc, (size_t n, size_t size), (n, size), NULL)
WRAP(realloc, (void *p, size_t n), (p, n), NULL)
WRAP(aligned_alloc, (size_t alignment, size_t n), (alignment, n), NULL)
WRAP(mmap, (void *p, size_t n, int a, int b, int c, off_t d), (p, n, a, b, c, d), MAP_FAILED)
/* NOLINTEND(bugprone-macro-parentheses) */

static uint64_t x;

static spmt_stop increment(spmt_child *child, Frame **top)
{
    (void)top;
    store(child, &x, load(child, &x) + 1);
    return SPMT_STOP_UNSAFE;
}

static spmt_stop fork_again(spmt_child *child, Frame **top)
{
    child_call(child, top, increment);
    return SPMT_STOP_UNSAFE;
}

/* The worker takes each grandchild, and the parent gives it back: a producer and a consumer. */
static void fork_in_pairs(int rounds)
{
    while (rounds--) {
        const AO_t finished = AO_load(&P->finished);
        call(P, fork_again);
        wait_for(&P->finished, finished + 2);
        leave(P, 0);
        leave(P, 0);
    }
}

START_TEST(in_steady_state_a_fork_allocates_nothing)
{
    host_start((spmt_config){.policy = SPMT_EAGER});
    const AO_t at_start = AO_load(&allocations);
    fork_in_pairs(100);
    const AO_t when_warm = AO_load(&allocations);
    fork_in_pairs(400);
    ck_assert_uint_eq(AO_load(&allocations), when_warm);
    ck_assert_uint_gt(when_warm, at_start);
    ck_assert(statistics().commits == 1000 && x == 500);
}
END_TEST

START_TEST(fork_without_memory_is_just_not_made)
{
    AO_t refusals = 0;
    for (AO_t nth = 1; nth <= 12; nth++) {
        host_start((spmt_config){.policy = SPMT_EAGER});
        AO_store(&failing_call, AO_load(&allocations) + nth);
        call(P, increment);
        AO_store(&failing_call, 0);
        refusals += !has_children(P);
        leave(P, 0);
        speculate(P, increment);
        ck_assert(leave(P, 0));
        host_end();
    }
    ck_assert_uint_gt(refusals, 0);
}
END_TEST

START_TEST(create_without_memory_says_so)
{
    const spmt_config config = host_config((spmt_config){0});
    spmt_status status = SPMT_NO_MEMORY;
    AO_t nth = 0;
    while (status == SPMT_NO_MEMORY && !runtime) {
        AO_store(&failing_call, AO_load(&allocations) + ++nth);
        status = spmt_create(&config, &runtime);
    }
    AO_store(&failing_call, 0);
    ck_assert(status == SPMT_OK && nth > 1);
}
END_TEST

START_TEST(bad_configurations_are_refused)
{
    const spmt_config bad[] = {
        {.host.run = host_run},
        {.host.caller = host_config((spmt_config){0}).host.caller},
        host_config((spmt_config){.policy = 99}),
        host_config((spmt_config){.workers = SPMT_MOST_WORKERS + 1}),
        host_config((spmt_config){.buffer_lines = SPMT_MOST_BUFFER_LINES + 1}),
    };
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        ck_assert(spmt_create(&bad[i], &runtime) == SPMT_BAD_CONFIG && !runtime);
    ck_assert_int_eq(spmt_create(NULL, &runtime), SPMT_BAD_CONFIG);
    ck_assert_str_eq(spmt_status_text(SPMT_BAD_CONFIG), "bad configuration");
    ck_assert_str_eq(spmt_status_text(99), "unknown status");
}
END_TEST

static volatile AO_t starts, ends;

/* Only the first worker agrees to work. */
static void *start_worker(void *context)
{
    sigset_t blocked;
    pthread_sigmask(SIG_BLOCK, NULL, &blocked);
    ck_assert(sigismember(&blocked, SIGINT) && !sigismember(&blocked, SIGSEGV));
    return AO_fetch_and_add1(&starts) == 0 ? context : NULL;
}

static void end_worker(void *worker, void *context)
{
    if (worker == context)
        raise_flag(&ends);
}

START_TEST(workers_start_and_end_through_the_host)
{
    const spmt_host host = {.start_worker = start_worker, .end_worker = end_worker, .context = &x};
    host_start((spmt_config){.host = host, .policy = SPMT_EAGER, .workers = 3});
    speculate(P, increment);
    host_end();
    ck_assert(starts == 3 && ends == 1);
}
END_TEST

static void expect_json(spmt_runtime *of, const char *const *members)
{
    char *text = NULL;
    size_t length = 0;
    FILE *const file = open_memstream(&text, &length);
    ck_assert_int_eq(spmt_write_statistics(of, file), SPMT_OK);
    fclose(file);
    ck_assert(text[0] == '{' && strcmp(text + length - 2, "}\n") == 0 && !strstr(text, "(null)"));
    for (; *members; members++)
        ck_assert_msg(strstr(text, *members), "no %s", *members);
    free(text);
}

START_TEST(statistics_count_every_child_once_and_outlive_its_parent)
{
    host_start((spmt_config){.policy = SPMT_EAGER});
    fork_in_pairs(1);
    speculate(P, increment);
    x++;
    leave(P, 0);
    speculate(P, increment);
    spmt_detach(P->parent);
    P->parent = NULL;
    ck_assert(statistics().committed_ns > 0 && statistics().wasted_ns > 0);
    expect_json(runtime, (const char *[]){"\"format\": 1,", "\"forks\": 4,", "\"commits\": 2,",
                                          "\"aborts\": 2,", "\"nested_forks\": 1,",
                                          "\"conflicts\": 1,", "\"misspeculated\": 1,",
                                          "\"dismissed\": 1", "\"unsafe\": 4,", NULL});
}
END_TEST

START_TEST(statistics_of_no_runtime_are_zeros)
{
    expect_json(NULL, (const char *[]){"\"forks\": 0,", "\"commits\": 0,", "\"aborts\": 0,", NULL});
}
END_TEST

START_TEST(statistics_report_a_failed_write)
{
    char small[8];
    FILE *const file = fmemopen(small, sizeof small, "w");
    ck_assert_int_eq(spmt_write_statistics(NULL, file), SPMT_WRITE_FAILED);
    fclose(file);
}
END_TEST

Suite *test_suite(void)
{
    return suite_of("runtime", NULL, host_end,
                    TESTS(in_steady_state_a_fork_allocates_nothing,
                          fork_without_memory_is_just_not_made, create_without_memory_says_so,
                          bad_configurations_are_refused, workers_start_and_end_through_the_host,
                          statistics_count_every_child_once_and_outlive_its_parent,
                          statistics_of_no_runtime_are_zeros, statistics_report_a_failed_write));
}
