/* The constructs: loops, exits, sequences, sums and read-only ranges. */
#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "tests/libspmt/native/fixture.h"

enum { COUNT = 100, LAST = COUNT - 1 };

static long cells[COUNT];

SPMT_SPECULATIVE static void square(long i, void *env)
{
    if (i == 0)
        wait_for_child(LAST);
    cells[i] = i * i;
    mark(i);
}

START_TEST(independent_iterations_run_once_in_a_child)
{
    choose_policy(_i);
    spmt_for(0, COUNT, square, NULL);
    for (long i = 0; i < COUNT; i++)
        ck_assert_int_eq(cells[i], i * i);
    ck_assert_int_eq(marks_by_children(LAST), 1);
    ck_assert_int_eq(marks_by_parent(LAST), 0);
}

SPMT_SPECULATIVE static void chain(long i, void *env)
{
    if (i == 0)
        wait_for_child(LAST);
    cells[i] = i ? cells[i - 1] + 1 : 1000;
    mark(i);
}

START_TEST(a_dependence_is_honoured)
{
    choose_policy(_i);
    spmt_for(0, COUNT, chain, NULL);
    ck_assert_int_eq(cells[LAST], 1000 + LAST);
}

SPMT_SPECULATIVE static void count_call(long i, void *calls)
{
    spmt_add_long(calls, 1);
}

SPMT_SPECULATIVE static bool is_third(long i, void *first)
{
    return i == *(long *)first + 2;
}

START_TEST(bounds_may_be_empty_or_extreme)
{
    choose_policy(_i);
    long calls = 0, first = LONG_MIN;
    spmt_for(5, 5, count_call, &calls);
    spmt_for(5, -5, count_call, &calls);
    ck_assert_int_eq(calls, 0);
    spmt_for(LONG_MAX - 300, LONG_MAX, count_call, &calls);
    spmt_for(LONG_MIN, LONG_MIN + 300, count_call, &calls);
    ck_assert_int_eq(calls, 600);
    ck_assert_int_eq(spmt_for_until(LONG_MIN, LONG_MAX, is_third, &first), LONG_MIN + 2);
    ck_assert_int_eq(spmt_for_until(7, 3, is_third, &first), 3);
    ck_assert_int_eq(spmt_for_until(0, 50, is_third, &first), 50);
}

SPMT_SPECULATIVE static bool fill_until(long i, void *stop)
{
    if (i == 0)
        wait_for_child(60);
    cells[i] = 1;
    mark(i);
    return i == *(long *)stop || i == 70;
}

static void check_exit_at(long stop)
{
    ck_assert_int_eq(spmt_for_until(0, COUNT, fill_until, &stop), stop);
    for (long i = 0; i < COUNT; i++)
        ck_assert_int_eq(cells[i], i <= stop);
}

START_TEST(an_exit_in_the_parent_drops_the_child)
{
    choose_policy(_i);
    check_exit_at(0);
}

START_TEST(an_exit_in_a_child_ends_the_loop)
{
    choose_policy(_i);
    check_exit_at(60);
}

enum { LONG_COUNT = 40000, DEAR_COUNT = 1000 };

/* It is given its time by what it claims is pure, so that children too take long. */
SPMT_PURE static void dawdle(long i)
{
    if (i >= LONG_COUNT / 2 && i < LONG_COUNT / 2 + DEAR_COUNT)
        usleep(20);
}

SPMT_SPECULATIVE static bool count_unevenly(long i, void *counts)
{
    dawdle(i);
    ((char *)counts)[i]++;
    return i == LONG_COUNT / 2 + DEAR_COUNT - 10;
}

START_TEST(a_loop_may_exit_where_it_has_turned_dear)
{
    static char counts[LONG_COUNT];
    choose_policy(_i);
    start_library();
    const long end = spmt_for_until(0, LONG_COUNT, count_unevenly, counts);
    ck_assert_int_eq(end, LONG_COUNT / 2 + DEAR_COUNT - 10);
    long wrong = 0;
    for (long i = 0; i < LONG_COUNT; i++)
        wrong += counts[i] != (i <= end);
    ck_assert_int_eq(wrong, 0);
}

/* No two orders of these give the same bits. */
static double term(long i)
{
    return (double)(i % 2 ? -1 : 1) * (double)(1L << i * 7 % 60) / (double)(3 + i);
}

SPMT_SPECULATIVE static void add_term(long i, void *total)
{
    if (i == 0)
        wait_for_child(LAST);
    spmt_add(total, term(i));
    mark(i);
}

START_TEST(a_sum_is_in_order_and_no_conflict)
{
    choose_policy(_i);
    double total = 0, expected = 0;
    for (long i = 0; i < COUNT; i++)
        expected += term(i);
    spmt_for(0, COUNT, add_term, &total);
    ck_assert_mem_eq(&total, &expected, sizeof total);
    ck_assert_int_eq(marks_by_children(LAST), 1);
    ck_assert_int_eq(marks_by_parent(LAST), 0);
}

SPMT_SPECULATIVE static void add_read_and_reset(long i, void *env)
{
    long *const total = env;
    if (i == 0)
        wait_for_child(40);
    spmt_add_long(total, 2);
    mark(i);
    if (i == 40 || i == 80)
        cells[i] = *total;
    if (i == 60)
        *total = 0;
}

START_TEST(a_total_may_also_be_read_and_written)
{
    choose_policy(_i);
    long total = 0;
    spmt_for(0, COUNT, add_read_and_reset, &total);
    ck_assert_int_eq(cells[40], 82);
    ck_assert_int_eq(cells[80], 40);
    ck_assert_int_eq(total, 78);
}

/* Each half passes its locals down, and the order of the leaves shows in the hash. */
typedef struct Part {
    long from, to;
    unsigned long hash;
} Part;

SPMT_SPECULATIVE static void leaf(long i, void *part)
{
    if (i == 0)
        wait_for_child(1);
    ((Part *)part)->hash = ((Part *)part)->hash * 31 + (unsigned long)i;
}

SPMT_SPECULATIVE static void split(void *argument)
{
    Part *const part = argument;
    mark(1);
    if (part->to - part->from <= 8) {
        spmt_for(part->from, part->to, leaf, part);
        return;
    }
    Part left = {part->from, (part->from + part->to) / 2}, right = {left.to, part->to};
    spmt_sequence(split, &left, split, &right);
    part->hash = left.hash * 1000003 + right.hash;
}

static unsigned long hash_of(long from, long to)
{
    unsigned long hash = 0;
    if (to - from > 8)
        return hash_of(from, (from + to) / 2) * 1000003 + hash_of((from + to) / 2, to);
    for (long i = from; i < to; i++)
        hash = hash * 31 + (unsigned long)i;
    return hash;
}

SPMT_SPECULATIVE static void split_row(long row, void *hashes)
{
    Part part = {row * 5000, (row + 1) * 5000};
    split(&part);
    ((unsigned long *)hashes)[row] = part.hash;
}

START_TEST(sequences_and_loops_nest_in_each_other)
{
    choose_policy(_i);
    unsigned long hashes[20];
    spmt_for(0, 20, split_row, hashes);
    for (long row = 0; row < 20; row++)
        ck_assert_uint_eq(hashes[row], hash_of(row * 5000, (row + 1) * 5000));
}

enum { DEPTH = 20000 };

static long order[DEPTH], visited;

SPMT_SPECULATIVE static void visit(void *depth)
{
    order[visited++] = *(long *)depth;
}

SPMT_SPECULATIVE static void nest_first(void *depth)
{
    long deeper = *(long *)depth + 1;
    if (deeper <= DEPTH)
        spmt_sequence(nest_first, &deeper, visit, depth);
}

SPMT_SPECULATIVE static void nest_second(void *depth)
{
    long deeper = *(long *)depth + 1;
    if (deeper <= DEPTH)
        spmt_sequence(visit, depth, nest_second, &deeper);
}

START_TEST(sequences_nest_deeply_both_ways)
{
    choose_policy(_i);
    nest_first(&(long){0});
    for (long i = 0; i < DEPTH; i++)
        ck_assert_int_eq(order[i], DEPTH - 1 - i);
    visited = 0;
    nest_second(&(long){0});
    for (long i = 0; i < DEPTH; i++)
        ck_assert_int_eq(order[i], i);
}

static long table[8], seen;

SPMT_SPECULATIVE static void read_table(void *env)
{
    seen = table[3];
    mark(1);
}

/* Only a broken promise can show that a read was not logged. */
static void change_table(void *ends_promise)
{
    wait_for_child(1);
    if (ends_promise)
        spmt_read_write(table);
    table[3] = 7;
    if (ends_promise)
        spmt_read_only(table, sizeof table);
}

START_TEST(a_read_only_range_is_not_logged)
{
    choose_policy(_i);
    ck_assert(spmt_read_only(table, sizeof table));
    spmt_sequence(change_table, NULL, read_table, NULL);
    ck_assert_int_eq(seen, 0);
}

START_TEST(a_promise_may_be_ended_and_renewed_under_a_child)
{
    choose_policy(_i);
    spmt_read_only(table, sizeof table);
    spmt_sequence(change_table, table, read_table, NULL);
    ck_assert_int_eq(seen, 7);
}

START_TEST(a_fifth_range_is_refused)
{
    choose_policy(_i);
    for (int i = 0; i < 4; i++)
        ck_assert(spmt_read_only(&table[i], sizeof *table));
    ck_assert(!spmt_read_only(&table[4], sizeof *table));
    spmt_read_write(&table[1]);
    ck_assert(spmt_read_only(&table[4], sizeof *table));
}

void add_loop_tests(TCase *tests)
{
    ADD(independent_iterations_run_once_in_a_child);
    ADD(a_dependence_is_honoured);
    ADD(bounds_may_be_empty_or_extreme);
    ADD(an_exit_in_the_parent_drops_the_child);
    ADD(an_exit_in_a_child_ends_the_loop);
    ADD(a_loop_may_exit_where_it_has_turned_dear);
    ADD(a_sum_is_in_order_and_no_conflict);
    ADD(a_total_may_also_be_read_and_written);
    ADD(sequences_and_loops_nest_in_each_other);
    ADD(sequences_nest_deeply_both_ways);
    ADD(a_read_only_range_is_not_logged);
    ADD(a_promise_may_be_ended_and_renewed_under_a_child);
    ADD(a_fifth_range_is_refused);
}
