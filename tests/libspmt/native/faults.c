/* A fault on stale data never shows, and a real one comes where it would without the library. */
#include <assert.h>
#include <setjmp.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "tests/libspmt/native/fixture.h"

enum { PAGE = 4096 };

static long one = 1;

/* A child sees these as they start. The parent then makes them harmless. */
static struct {
    long *pointer;
    long divisor, index, size;
    unsigned long seed;
    long result;
} data = {.index = 1L << 28, .size = 1L << 36};

static void *map_page(int protection)
{
    return mmap(NULL, PAGE, protection, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
}

static void mend_data(void *page)
{
    wait_for_child(1);
    data.pointer = &one;
    data.divisor = data.index = data.seed = 1;
    data.size = 2;
    if (page)
        munmap(page, PAGE);
}

SPMT_SPECULATIVE static void follow_pointer(void *env)
{
    mark(1);
    data.result = *data.pointer;
}

SPMT_SPECULATIVE static void store_by_pointer(void *env)
{
    mark(1);
    *data.pointer = data.result = 1;
}

SPMT_SPECULATIVE static void divide(void *env)
{
    mark(1);
    data.result = (one + 2) / data.divisor - 2;
}

static __attribute__((noinline)) long count_down(unsigned long n)
{
    return n == 1 ? 1 : count_down(n - 1) * 3 % 1000;
}

SPMT_SPECULATIVE static void recurse(void *env)
{
    mark(1);
    data.result = count_down(data.seed);
}

SPMT_SPECULATIVE static void spin_in_registers(void *env)
{
    mark(1);
    long steps = 1;
    for (unsigned long n = data.seed; n != 1; steps++)
        n = n % 2 ? 3 * n + 1 : n / 2;
    data.result = steps;
}

SPMT_SPECULATIVE static void spin_in_memory(void *env)
{
    mark(1);
    for (data.result = 1; data.seed != 1; data.result++)
        data.seed *= 3;
}

SPMT_SPECULATIVE static void overrun_local_array(void *env)
{
    long local[4] = {0};
    mark(1);
    local[data.index] = 1;
    data.result = local[one];
}

SPMT_SPECULATIVE static void ask_for_huge_block(void *env)
{
    mark(1);
    long *const block = calloc((size_t)data.size, sizeof *block);
    add_elsewhere(block, 1);
    data.result = *block;
    free(block);
}

SPMT_SPECULATIVE static void abort_unless_ready(void *env)
{
    mark(1);
    if (!data.divisor)
        abort();
    data.result = 1;
}

static __attribute__((noinline)) void insist_on(long number)
{
    assert(number);
}

SPMT_PURE static long checked(long number)
{
    insist_on(number);
    return number;
}

SPMT_SPECULATIVE static void assert_in_pure_helper(void *env)
{
    mark(1);
    data.result = checked(data.divisor);
}

/* With the test left out, a child could be led anywhere, such as past the end of a jump table. */
SPMT_SPECULATIVE static void assume_ready(void *env)
{
    mark(1);
    if (!data.divisor)
        __builtin_unreachable();
    mark(2);
    data.result = 1;
}

static void complain(int number)
{
    _Exit(number);
}

static void expect_silence(void (*then)(void *), void *page)
{
    signal(SIGSEGV, complain);
    signal(SIGFPE, complain);
    data.pointer = page;
    spmt_sequence(mend_data, page, then, NULL);
    ck_assert_int_eq(data.result, 1);
}

#define STALE(name, then, page)     \
    START_TEST(name)                \
    {                               \
        choose_policy(_i);          \
        expect_silence(then, page); \
    }

STALE(a_stale_null_load_is_silent, follow_pointer, NULL)
STALE(a_stale_null_store_is_silent, store_by_pointer, NULL)
STALE(a_stale_division_by_zero_is_silent, divide, NULL)
STALE(a_stale_stack_overflow_is_silent, recurse, NULL)
STALE(a_stale_loop_with_no_barrier_is_ended, spin_in_registers, NULL)
STALE(a_stale_loop_with_barriers_is_ended, spin_in_memory, NULL)
STALE(a_stale_index_into_a_local_array_is_silent, overrun_local_array, NULL)
STALE(a_stale_allocation_size_is_silent, ask_for_huge_block, NULL)
STALE(a_stale_abort_is_silent, abort_unless_ready, NULL)
STALE(a_stale_assertion_in_a_pure_helper_is_silent, assert_in_pure_helper, NULL)

START_TEST(a_child_stops_at_what_is_unreachable)
{
    choose_policy(_i);
    expect_silence(assume_ready, NULL);
    ck_assert_int_eq(marks_by_children(2), 0);
}

/* As it is while the handler of a fault runs. */
SPMT_PURE static void block_faults_in_child(void)
{
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, SIGSEGV);
    if (gettid() != getpid())
        pthread_sigmask(SIG_BLOCK, &set, NULL);
}

SPMT_SPECULATIVE static void spin_with_faults_blocked(void *env)
{
    block_faults_in_child();
    spin_in_registers(env);
}

static void nap_and_mend_pointer(void *env)
{
    usleep(2000);
    data.pointer = &one;
}

START_TEST(a_child_that_is_ended_as_it_faults_leaves_its_worker_guarded)
{
    choose_policy(_i);
    setenv("SPMT_WORKERS", "1", true);
    expect_silence(spin_with_faults_blocked, NULL);
    forget_marks();
    for (int tries = 0; tries < 2000 && !marks_by_children(1); tries++) {
        data.pointer = NULL;
        spmt_sequence(nap_and_mend_pointer, NULL, follow_pointer, NULL);
    }
    ck_assert_int_gt(marks_by_children(1), 0);
}

/* Only the child reads the page, and before anything else, so the join looks there first. */
SPMT_SPECULATIVE static void read_page_unless_gone(void *page)
{
    static _Alignas(64) long copy;
    if (!marks_by_children(1))
        copy = *(long *)page;
    mark(1);
    data.result = copy + data.divisor;
}

START_TEST(validation_survives_an_unmapped_page_with_faults_blocked)
{
    choose_policy(_i);
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, NULL);
    void *const page = map_page(PROT_READ);
    spmt_sequence(mend_data, page, read_page_unless_gone, page);
    ck_assert_int_eq(data.result, 1);
}

static sigjmp_buf rescue;

enum { COUNT = 100, BAD = 60 };

static long done[COUNT];
static volatile long faults_seen;

typedef enum Fault { NULL_LOAD, STORE, DIVISION } Fault;

SPMT_SPECULATIVE static void fault_once(long i, void *fault)
{
    if (i == 0)
        wait_for_child(BAD);
    mark(i);
    if (i == BAD && *(Fault *)fault == NULL_LOAD)
        data.result = *data.pointer;
    if (i == BAD && *(Fault *)fault == STORE)
        *data.pointer = 5;
    if (i == BAD && *(Fault *)fault == DIVISION)
        data.result = (one + 2) / data.divisor;
    done[i] = 1;
}

static void check_progress(void)
{
    for (long i = 0; i < COUNT; i++) {
        if (done[i] != (i < BAD))
            _Exit(EXIT_FAILURE);
    }
    faults_seen++;
}

static void check_and_escape(int number)
{
    check_progress();
    siglongjmp(rescue, number);
}

static void expect_fault(Fault fault, int number)
{
    signal(number, check_and_escape);
    if (sigsetjmp(rescue, true) == 0)
        spmt_for(0, COUNT, fault_once, &fault);
    ck_assert_int_eq(faults_seen, 1);
}

START_TEST(a_real_null_load_reaches_the_handler_in_its_iteration)
{
    choose_policy(_i);
    expect_fault(NULL_LOAD, SIGSEGV);
}

START_TEST(a_real_store_just_below_null_does_too)
{
    choose_policy(_i);
    data.pointer = (long *)-sizeof(long);
    expect_fault(STORE, SIGSEGV);
}

START_TEST(a_real_division_by_zero_does_too)
{
    choose_policy(_i);
    expect_fault(DIVISION, SIGFPE);
}

static void check_and_unprotect(int number, siginfo_t *info, void *context)
{
    check_progress();
    ck_assert_ptr_eq(info->si_addr, data.pointer);
    mprotect(data.pointer, PAGE, PROT_READ | PROT_WRITE);
}

START_TEST(a_handler_set_later_may_mend_a_store_and_return)
{
    choose_policy(_i);
    start_library();
    const struct sigaction ours = {.sa_sigaction = check_and_unprotect, .sa_flags = SA_SIGINFO};
    struct sigaction seen;
    sigaction(SIGSEGV, &ours, &seen);
    ck_assert(seen.sa_handler == SIG_DFL);
    sigaction(SIGSEGV, NULL, &seen);
    ck_assert(seen.sa_sigaction == check_and_unprotect);

    data.pointer = map_page(PROT_READ);
    spmt_for(0, COUNT, fault_once, &(Fault){STORE});
    ck_assert_int_eq(faults_seen, 1);
    ck_assert_int_eq(*data.pointer + done[COUNT - 1], 6);
}

START_TEST(a_real_fault_with_no_handler_kills_the_program)
{
    choose_policy(_i);
    spmt_for(0, COUNT, fault_once, &(Fault){NULL_LOAD});
}

START_TEST(a_fault_that_is_raised_does_too)
{
    choose_policy(_i);
    start_library();
    raise(SIGFPE);
}

void add_fault_tests(TCase *tests)
{
    ADD(a_stale_null_load_is_silent);
    ADD(a_stale_null_store_is_silent);
    ADD(a_stale_division_by_zero_is_silent);
    ADD(a_stale_stack_overflow_is_silent);
    ADD(a_stale_loop_with_no_barrier_is_ended);
    ADD(a_stale_loop_with_barriers_is_ended);
    ADD(a_stale_index_into_a_local_array_is_silent);
    ADD(a_stale_allocation_size_is_silent);
    ADD(a_stale_abort_is_silent);
    ADD(a_stale_assertion_in_a_pure_helper_is_silent);
    ADD(a_child_stops_at_what_is_unreachable);
    ADD(a_child_that_is_ended_as_it_faults_leaves_its_worker_guarded);
    ADD(validation_survives_an_unmapped_page_with_faults_blocked);
    ADD(a_real_null_load_reaches_the_handler_in_its_iteration);
    ADD(a_real_store_just_below_null_does_too);
    ADD(a_real_division_by_zero_does_too);
    ADD(a_handler_set_later_may_mend_a_store_and_return);
    add_test(tests, a_real_fault_with_no_handler_kills_the_program, SIGSEGV, 0);
    add_test(tests, a_fault_that_is_raised_does_too, SIGFPE, 0);
}
