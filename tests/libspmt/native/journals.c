/* Journals: the rules of a replay, and then whole loops that keep them. */
#include <malloc.h>
#include <setjmp.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "libspmt/native/journal.h"
#include "tests/libspmt/native/fixture.h"

static Journal journal;

static void note(Deed deed, const void *address, uint64_t value)
{
    ck_assert(journal_note(&journal, deed, address, value));
}

static void note_increment(const uint64_t *cell, uint64_t seen)
{
    note(DEED_LOAD + 3, cell, seen);
    note(DEED_STORE + 3, cell, seen + 1);
    journal_end_iteration(&journal, DEED_FINISH);
}

START_TEST(only_a_stale_iteration_is_left_to_the_parent)
{
    uint64_t cells[3] = {10, 99, 30};
    journal_open(&journal, 5);
    note_increment(&cells[0], 10);
    note_increment(&cells[1], 20);
    note_increment(&cells[2], 30);
    note_increment(&cells[0], 11);
    ck_assert_int_eq(journal_replay(&journal, 5), 6);
    ck_assert(cells[0] == 11 && cells[1] == 99 && cells[2] == 30);
    ck_assert_int_eq(journal_replay(&journal, 7), 9);
    ck_assert(cells[0] == 12 && cells[1] == 99 && cells[2] == 31);
}

START_TEST(an_iteration_that_fails_late_leaves_nothing_behind)
{
    const uint64_t before[3] = {0x1122334455667788, 0x3ff0000000000000, 7};
    uint64_t cells[3];
    memcpy(cells, before, sizeof cells);
    journal_open(&journal, 0);
    for (int logarithm = 3; logarithm >= 0; logarithm--)
        note(DEED_STORE + logarithm, &cells[0], (uint64_t)logarithm);
    note(DEED_ADD_REAL, &cells[1], 0x4000000000000000);
    note(DEED_ADD_WHOLE, &cells[2], 1);
    if (_i)
        note(DEED_LOAD, &cells[2], 7);
    journal_end_iteration(&journal, _i ? DEED_FINISH : DEED_GIVE_UP);
    ck_assert_int_eq(journal_replay(&journal, 0), 0);
    ck_assert_mem_eq(cells, before, sizeof cells);
}

START_TEST(nothing_is_touched_after_a_stale_load)
{
    const uint64_t pointer = 0;
    journal_open(&journal, 0);
    note(DEED_LOAD + 3, &pointer, 64);
    note_increment((uint64_t *)64, 0);
    ck_assert_int_eq(journal_replay(&journal, 0), 0);
}

static void count_release(void *count)
{
    ++*(int *)count;
}

START_TEST(blocks_follow_the_fate_of_their_iteration)
{
    enum { BLOCK = 1 << 20 };
    int releases[3] = {0};
    journal_open(&journal, 0);
    journal.has_blocks = true;
    for (int i = 0; i < 3; i++) {
        note(DEED_ALLOCATE, malloc(BLOCK), 0);
        note(DEED_RELEASE, &releases[i], (uintptr_t)count_release);
        journal_end_iteration(&journal, i == 1 ? DEED_GIVE_UP : DEED_FINISH);
    }
    ck_assert_int_eq(journal_replay(&journal, 0), 1);
    journal_close(&journal);
    ck_assert(releases[0] == 1 && releases[1] == 0 && releases[2] == 0);
    ck_assert_uint_eq((mallinfo2().hblkhd + mallinfo2().uordblks) / BLOCK, 1);
}

static sigjmp_buf rescue;

static void escape(int number)
{
    siglongjmp(rescue, number);
}

START_TEST(a_real_fault_keeps_only_the_blocks_allocated_before_it)
{
    enum { BLOCK = 1 << 20 };
    journal_open(&journal, 0);
    journal.has_blocks = true;
    note(DEED_ALLOCATE, malloc(BLOCK), 0);
    note(DEED_STORE, NULL, 1);
    note(DEED_ALLOCATE, malloc((size_t)2 * BLOCK), 0);
    journal_end_iteration(&journal, DEED_FINISH);
    signal(SIGSEGV, escape);
    if (!sigsetjmp(rescue, true))
        journal_replay(&journal, 0);
    journal_close(&journal);
    ck_assert_uint_eq((mallinfo2().hblkhd + mallinfo2().uordblks) / BLOCK, 1);
}

enum { COUNT = MOST_MARKS - 1, PAGE = 4096 };

static long cells[COUNT], passed_over;

/* It has no twin, and gives the worker time. */
static void (*volatile nap)(long);

static void nap_and_count(long i)
{
    passed_over += marks_by_children(i) && marks_by_parent(i) && marks_by_children(i + 1);
    usleep(200);
}

SPMT_SPECULATIVE static void nap_often(long i, void *env)
{
    mark(i);
    cells[i]++;
    if (i % 4 == 0)
        nap(i);
}

START_TEST(a_loop_that_often_needs_its_parent_turns_to_journals)
{
    setenv("SPMT_WORKERS", "1", true);
    nap = nap_and_count;
    long passes = 0;
    for (; passed_over < 20 && passes < 200; passes++) {
        forget_marks();
        spmt_for(0, COUNT, nap_often, NULL);
    }
    ck_assert_int_ge(passed_over, 20);
    for (long i = 0; i < COUNT; i++)
        ck_assert_int_eq(cells[i], passes);
}

/* The rest run under the stress policy, which gives every other child a journal. */

static void stress(int seed)
{
    setenv("SPMT_POLICY", "stress", true);
    setenv("SPMT_SEED", (char[]){(char)('1' + seed), '\0'}, true);
    nap = nap_and_count;
}

/* From 0, which only a child sees, this never ends. */
static long steps_from(unsigned long n)
{
    long steps = 0;
    for (; n != 1; steps++)
        n = n % 2 ? 3 * n + 1 : n / 2;
    return steps;
}

SPMT_SPECULATIVE static void spin_if_early(long i, void *env)
{
    cells[i] = steps_from((unsigned long)cells[i - 1]) + i;
    if (i % 8 == 0)
        nap(i);
}

START_TEST(a_child_that_spins_is_ended)
{
    stress(_i);
    cells[0] = 3;
    spmt_for(1, COUNT, spin_if_early, NULL);
    for (long i = 1; i < COUNT; i++)
        ck_assert_int_eq(cells[i], steps_from((unsigned long)cells[i - 1]) + i);
}

static unsigned char *pages;
static volatile long faults_seen;

static void check_and_unprotect(int number, siginfo_t *info, void *context)
{
    const long i = faults_seen++;
    if (info->si_addr != pages + i * PAGE || cells[i + 1] || (i && !pages[(i - 1) * PAGE]))
        _Exit(EXIT_FAILURE);
    mprotect(info->si_addr, PAGE, PROT_READ | PROT_WRITE);
}

SPMT_SPECULATIVE static void store_to_page(long i, void *env)
{
    cells[i] = pages[i * PAGE] = 1;
    if (i % 8 == 0)
        nap(i);
}

START_TEST(real_faults_come_once_and_in_order)
{
    stress(_i);
    pages = mmap(NULL, (size_t)COUNT * PAGE, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    sigaction(SIGSEGV,
              &(struct sigaction){.sa_sigaction = check_and_unprotect, .sa_flags = SA_SIGINFO},
              NULL);
    spmt_for(0, COUNT - 1, store_to_page, NULL);
    ck_assert_int_eq(faults_seen, COUNT - 1);
}

void add_journal_tests(TCase *tests)
{
    tcase_add_test(tests, only_a_stale_iteration_is_left_to_the_parent);
    tcase_add_loop_test(tests, an_iteration_that_fails_late_leaves_nothing_behind, 0, 2);
    tcase_add_test(tests, nothing_is_touched_after_a_stale_load);
    tcase_add_test(tests, blocks_follow_the_fate_of_their_iteration);
    tcase_add_test(tests, a_real_fault_keeps_only_the_blocks_allocated_before_it);
    if (!has_one_core())
        tcase_add_test(tests, a_loop_that_often_needs_its_parent_turns_to_journals);
    tcase_add_loop_test(tests, a_child_that_spins_is_ended, 0, 2);
    tcase_add_loop_test(tests, real_faults_come_once_and_in_order, 0, 2);
}
