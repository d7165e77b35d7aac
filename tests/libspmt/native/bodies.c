/* What a body may do. Each test runs `then` in a child while `first` waits. */
#include <ctype.h>
#include <errno.h>
#include <fenv.h>
#include <malloc.h>
#include <math.h>
#include <pthread.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/libspmt/native/fixture.h"

#define APART __attribute__((noinline))

static void just_wait(void *env)
{
    wait_for_child(1);
}

/* For a `then` whose last act is mark(1). */
static void run_wholly_in_child(void (*then)(void *), void *env)
{
    spmt_sequence(just_wait, NULL, then, env);
    ck_assert_int_eq(marks_by_children(1), 1);
    ck_assert_int_eq(marks_by_parent(1), 0);
}

typedef struct Point {
    double x, y;
} Point;

static Point points[3];

static APART Point midpoint(Point a, Point b)
{
    return (Point){(a.x + b.x) / 2, (a.y + b.y) / 2};
}

SPMT_SPECULATIVE static void take_midpoint(void *env)
{
    points[2] = midpoint(points[0], points[1]);
    mark(1);
}

static void move_point(void *env)
{
    wait_for_child(1);
    ck_assert_double_eq(points[2].x, 0);
    points[0].x = 10;
}

START_TEST(structures_passed_and_returned_by_value_are_guarded)
{
    choose_policy(_i);
    points[1].x = 2;
    spmt_sequence(move_point, NULL, take_midpoint, NULL);
    ck_assert_double_eq(points[2].x, 6);
}

typedef struct __attribute__((packed)) Mixed {
    unsigned small : 3;
    int negative : 9;
    bool flag : 1;
    long wide : 62;
    long unaligned;
    long double extended;
    __int128 huge;
    int vector __attribute__((vector_size(16)));
} Mixed;

SPMT_SPECULATIVE static void change_every_field(void *env)
{
    Mixed *const shared = env;
    const Mixed copy = *shared;
    shared->negative -= (int)copy.small;
    shared->flag = copy.negative < 0;
    shared->wide = copy.wide * 3;
    shared->unaligned += copy.wide;
    shared->extended /= 3;
    shared->huge <<= 70;
    shared->vector += 5;
    mark(1);
}

START_TEST(every_kind_of_field_is_guarded)
{
    choose_policy(_i);
    Mixed mixed = {5, -100, false, -(1L << 50), 9, 1, 3, {1, 2, 3, 4}};
    run_wholly_in_child(change_every_field, &mixed);
    ck_assert(mixed.small == 5 && mixed.negative == -105 && mixed.flag);
    ck_assert(mixed.wide == -3 * (1L << 50) && mixed.unaligned == 9 - (1L << 50));
    ck_assert(mixed.extended == 1.0L / 3 && mixed.huge == (__int128)3 << 70);
    ck_assert_int_eq(mixed.vector[3], 9);
}

SPMT_SPECULATIVE static void twice(long *number)
{
    *number *= 2;
}

static struct {
    void (*function)(long *);
    char text[300];
    size_t length;
    double angle, fraction;
    long result;
} calls = {twice, "abcdefghijklmnopqrstuvwxyz", 20, 0.5};

SPMT_SPECULATIVE static void call_all_sorts(void *env)
{
    long local = 20;
    calls.function(&local);
    add_elsewhere(&local, 2);
    memmove(calls.text + 1, calls.text, calls.length);
    memcpy(calls.text + 100, calls.text, calls.length);
    memset(calls.text + 102, '-', calls.length / 10);
    calls.angle = sin(calls.angle) + pow(calls.angle, 3);
    int exponent;
    double whole;
    calls.fraction = frexp((double)local, &exponent) + modf((double)local / 8, &whole);
    calls.result = local + 100L * exponent + 1000 * (long)whole;
    mark(1);
}

START_TEST(helpers_pointers_libm_and_memcpy_run_in_a_child)
{
    choose_policy(_i);
    const volatile double angle = calls.angle;
    run_wholly_in_child(call_all_sorts, NULL);
    ck_assert_int_eq(calls.result, 5642);
    ck_assert(calls.fraction == 42.0 / 64 + 0.25);
    ck_assert_str_eq(calls.text + 100, "aa--defghijklmnopqrs");
    ck_assert(calls.angle == sin(angle) + pow(angle, 3));
}

static struct {
    long count, from[50], to[50];
    char text[10];
} idioms = {50, {[49] = 7}, {0}, "abc"};

SPMT_SPECULATIVE static void run_idioms(void *env)
{
    long local[50], length = 0;
    const long count = idioms.count;
    for (long i = 0; i < count; i++)
        local[i] = 0;
    for (long i = 0; i < count; i++)
        idioms.to[i] = idioms.from[i];
    while (idioms.text[length])
        length++;
    idioms.to[0] = local[length] + length; /* NOLINT(clang-analyzer-core.*) */
    mark(1);
}

START_TEST(loops_that_look_like_library_calls_run_in_a_child)
{
    choose_policy(_i);
    run_wholly_in_child(run_idioms, NULL);
    ck_assert(idioms.to[0] == 3 && idioms.to[49] == 7);
}

enum { BLOCK = 1 << 20 };

static struct {
    char *block;
    bool is_wanted;
} heap = {.is_wanted = true};

static size_t bytes_in_use(void)
{
    const struct mallinfo2 info = mallinfo2();
    return info.hblkhd + info.uordblks;
}

SPMT_SPECULATIVE static void allocate(void *env)
{
    for (int i = 0; heap.is_wanted && i < 20; i++) {
        char *const scratch = calloc(100, 1);
        heap.block = malloc(BLOCK);
        heap.block[0] = (char)('a' + scratch[i]);
        memset(scratch, 1, 100);
        free(scratch);
        if (i < 19)
            free(heap.block);
    }
    mark(1);
}

START_TEST(a_child_allocates)
{
    choose_policy(_i);
    run_wholly_in_child(allocate, NULL);
    ck_assert_int_eq(heap.block[0], 'a');
    free(heap.block);
}

static void cancel(void *in_use)
{
    wait_for_child(1);
    *(size_t *)in_use = bytes_in_use();
    heap.is_wanted = false;
}

START_TEST(an_abort_takes_allocations_back)
{
    choose_policy(_i);
    size_t under_child;
    spmt_sequence(cancel, &under_child, allocate, NULL);
    ck_assert_ptr_null(heap.block);
    ck_assert_uint_lt(bytes_in_use(), under_child - BLOCK / 2);
}

SPMT_SPECULATIVE static void release(void *env)
{
    free(heap.block);
    mark(1);
}

static void use_block(void *in_use)
{
    wait_for_child(1);
    memset(heap.block, 1, BLOCK);
    *(size_t *)in_use = bytes_in_use();
}

START_TEST(a_free_waits_for_the_commit)
{
    choose_policy(_i);
    size_t before_commit;
    heap.block = malloc(BLOCK);
    spmt_sequence(use_block, &before_commit, release, NULL);
    ck_assert_int_eq(marks_by_parent(1), 0);
    ck_assert_uint_lt(bytes_in_use(), before_commit - BLOCK / 2);
}

SPMT_SPECULATIVE static void print_some(long i, void *file)
{
    if (i == 0)
        wait_for_child(40);
    mark(i);
    if (i % 40 == 0)
        fprintf(file, "%ld,", i);
}

START_TEST(output_happens_once_and_in_order)
{
    choose_policy(_i);
    char text[100] = "";
    FILE *const file = fmemopen(text, sizeof text, "w");
    spmt_for(0, 200, print_some, file);
    fclose(file);
    ck_assert_str_eq(text, "0,40,80,120,160,");
    ck_assert_int_eq(marks_by_parent(40), 0); /* The parent took over in mid-iteration. */
}

static long jumps;

SPMT_SPECULATIVE static void follow_table(long *count)
{
    static void *const labels[] = {&&again, &&done};
again:
    goto *labels[++*count >= 5];
done:;
}

static void catch_jump(long *count)
{
    jmp_buf back;
    follow_table(count);
    if (*count % 7 && setjmp(back))
        return;
    *count += 100;
    longjmp(back, 1);
}

SPMT_SPECULATIVE static void jump_about(void *env)
{
    mark(1);
    follow_table(&jumps);
    if (jumps)
        catch_jump(&jumps);
}

static void see_no_jumps(void *env)
{
    wait_for_child(1);
    ck_assert_int_eq(jumps, 0);
}

START_TEST(setjmp_and_tables_of_labels_are_left_to_the_parent)
{
    choose_policy(_i);
    spmt_sequence(see_no_jumps, NULL, jump_about, NULL);
    ck_assert_int_eq(jumps, 106);
}

static _Thread_local long of_thread;

static APART void use_thread_state(pthread_t *self)
{
    of_thread += errno;
    errno = EDOM;
    *self = pthread_self();
}

SPMT_SPECULATIVE static void call_thread_user(void *self)
{
    mark(1);
    use_thread_state(self);
}

static void set_thread_state(void *env)
{
    wait_for_child(1);
    of_thread = 100;
    errno = 5;
}

START_TEST(thread_local_state_is_the_parents)
{
    choose_policy(_i);
    pthread_t self;
    spmt_sequence(set_thread_state, NULL, call_thread_user, &self);
    const int error = errno;
    ck_assert_int_eq(error, EDOM);
    ck_assert_int_eq(of_thread, 105);
    ck_assert(pthread_equal(self, pthread_self()));
}

static APART void make_upper(int *letter)
{
    *letter = toupper(*letter);
}

SPMT_SPECULATIVE static void call_locale_user(void *letter)
{
    mark(1);
    make_upper(letter);
}

/* As setlocale() would, which needs a locale to be installed. */
static void change_case_table(void *env)
{
    static const int32_t table[128] = {['i'] = 0xdd};
    wait_for_child(1);
    *__ctype_toupper_loc() = table;
}

START_TEST(the_locale_is_the_parents)
{
    choose_policy(_i);
    int letter = 'i';
    const int32_t *const table = *__ctype_toupper_loc();
    spmt_sequence(change_case_table, NULL, call_locale_user, &letter);
    *__ctype_toupper_loc() = table;
    ck_assert_int_eq(letter, 0xdd);
}

SPMT_SPECULATIVE static void invert(void *number)
{
    *(double *)number = 1 / *(double *)number;
    mark(1);
}

static void round_upward(void *env)
{
    wait_for_child(1);
    fesetround(FE_UPWARD);
}

START_TEST(a_child_has_its_parents_rounding_and_gives_back_its_flags)
{
    choose_policy(_i);
    double number = 3;
    fesetround(FE_UPWARD);
    feclearexcept(FE_ALL_EXCEPT);
    run_wholly_in_child(invert, &number);
    ck_assert(fetestexcept(FE_INEXACT));
    ck_assert(number == 0x1.5555555555556p-2);
}

START_TEST(a_change_of_rounding_aborts_a_child)
{
    choose_policy(_i);
    double number = 3;
    spmt_sequence(round_upward, NULL, invert, &number);
    ck_assert(number == 0x1.5555555555556p-2);
}

enum { WORDS = 1 << 20 };

SPMT_SPECULATIVE static void overfill(void *env)
{
    long *const words = env;
    mark(1);
    for (long i = 1; i < WORDS; i++)
        words[i] = words[i - 1] + 2;
}

START_TEST(a_call_may_outgrow_the_buffer)
{
    choose_policy(_i);
    long *const words = calloc(WORDS, sizeof *words);
    spmt_sequence(just_wait, NULL, overfill, words);
    ck_assert_int_eq(words[WORDS - 1], 2 * (WORDS - 1));
    free(words);
}

void add_body_tests(TCase *tests)
{
    ADD(structures_passed_and_returned_by_value_are_guarded);
    ADD(every_kind_of_field_is_guarded);
    ADD(helpers_pointers_libm_and_memcpy_run_in_a_child);
    ADD(loops_that_look_like_library_calls_run_in_a_child);
    ADD(a_child_allocates);
    ADD(an_abort_takes_allocations_back);
    ADD(a_free_waits_for_the_commit);
    ADD(output_happens_once_and_in_order);
    ADD(setjmp_and_tables_of_labels_are_left_to_the_parent);
    ADD(thread_local_state_is_the_parents);
    ADD(the_locale_is_the_parents);
    ADD(a_child_has_its_parents_rounding_and_gives_back_its_flags);
    ADD(a_change_of_rounding_aborts_a_child);
    ADD(a_call_may_outgrow_the_buffer);
}
