/* Children that pass over some calls of a loop. */
#include "libspmt/techniques/hops.h"

#include "tests/libspmt/forks.h"
#include "tests/support/suite.h"

static uint64_t cursor, sum;

/* The rest of a turn of `for (;; i++) { sum += cursor++; f(); }`, with `i` in a slot. */
static spmt_stop next_turn(spmt_child *child, Frame **top)
{
    (*top)->slots[1]++;
    store(child, &sum, load(child, &sum) + load(child, &cursor));
    store(child, &cursor, load(child, &cursor) + 1);
    const spmt_stop stop = child_call(child, top, next_turn);
    return stop ? stop : SPMT_STOP_UNSAFE;
}

static void fork_with_hops(Script *script, AO_t runs)
{
    host_start((spmt_config){.policy = SPMT_AUTO});
    spmt_child *const child = call_and_prepare(script);
    hops_plan(child, 3);
    fork_start(child, 0);
    wait_for(&P->finished, runs);
}

static void make_three_calls(void)
{
    fork_with_hops(next_turn, 4);
    for (int turn = 0; turn < 3; turn++) {
        ck_assert(!leave(P, 0) && has_children(P));
        P->top->slots[1]++;
        sum += cursor++;
        push(P, next_turn);
    }
}

START_TEST(child_that_hops_is_joined_after_the_calls_that_it_passed_over)
{
    make_three_calls();
    ck_assert(leave(P, 0));
    ck_assert(P->top[-1].slots[1] == 4 && cursor == 4 && sum == 0 + 1 + 2 + 3);
}
END_TEST

START_TEST(hops_to_another_frame_abort)
{
    make_three_calls();
    P->top[-1].slots[2]++;
    ck_assert(!leave(P, 0) && !has_children(P) && cursor == 3);
}
END_TEST

START_TEST(what_a_scout_wrote_is_validated_and_never_committed)
{
    make_three_calls();
    sum = 100;
    ck_assert(!leave(P, 0) && !has_children(P) && cursor == 3 && sum == 100);
}
END_TEST

START_TEST(parent_that_leaves_the_loop_aborts_its_hopping_child)
{
    make_three_calls();
    P->top[-1].then = do_nothing; /* A call from another site is no turn of the loop. */
    ck_assert(!leave(P, 0) && has_children(P));
    ck_assert(!leave(P, 0) && !has_children(P) && cursor == 3);
}
END_TEST

START_TEST(hopping_child_is_dropped_after_many_calls_from_other_sites)
{
    make_three_calls();
    int calls = 0;
    for (; has_children(P) && calls < 1000; calls++) {
        P->top[-1].then = do_nothing;
        ck_assert(!leave(P, 0));
        push(P, do_nothing);
    }
    ck_assert(calls > 100 && calls < 1000 && cursor == 3);
}
END_TEST

/* The rest of a turn of `for (;; i += 3) f();`. It adds to `sum` too if the last slot says so. */
static spmt_stop count_by_three(spmt_child *child, Frame **top)
{
    spmt_offer_leap(child, (*top)->slots, SLOTS);
    (*top)->slots[1] += 3;
    if ((*top)->slots[3])
        store(child, &sum, load(child, &sum) + 1);
    const spmt_stop stop = child_call(child, top, count_by_three);
    return stop ? stop : SPMT_STOP_UNSAFE;
}

enum { TURNS = 20, RUNS_WITH_LEAP = 4, RUNS_WITHOUT = TURNS + 1 };

/* Whether the child, which must run so many times, is committed after the parent's turns. */
static bool lands_after(AO_t runs, uint64_t last_stride)
{
    const AO_t finished = AO_load(&P->finished);
    spmt_child *const child = call_and_prepare(count_by_three);
    hops_plan(child, TURNS);
    fork_start(child, 0);
    wait_for(&P->finished, finished + runs);
    for (int turn = 1; turn <= TURNS; turn++) {
        ck_assert(!leave(P, 0));
        P->top->slots[1] += turn < TURNS ? 3 : last_stride;
        sum += P->top->slots[3];
        push(P, count_by_three);
    }
    const bool is_committed = leave(P, 0);
    ck_assert_uint_eq(AO_load(&P->finished), finished + runs);
    return is_committed;
}

START_TEST(scout_leaps_over_turns_that_only_count)
{
    host_start((spmt_config){.policy = SPMT_AUTO});
    ck_assert(lands_after(RUNS_WITH_LEAP, 3));
    ck_assert_uint_eq(P->top[-1].slots[1], UINT64_C(3) * (TURNS + 1));
}
END_TEST

START_TEST(scout_that_stores_makes_every_hop)
{
    host_start((spmt_config){.policy = SPMT_AUTO});
    P->top->slots[3] = 1;
    ck_assert(lands_after(RUNS_WITHOUT, 3) && sum == TURNS + 1);
}
END_TEST

START_TEST(wrong_leap_aborts_its_child_and_is_its_sites_last)
{
    host_start((spmt_config){.policy = SPMT_AUTO});
    ck_assert(!lands_after(RUNS_WITH_LEAP, 4) && !has_children(P));
    ck_assert(lands_after(RUNS_WITHOUT, 3));
}
END_TEST

static spmt_stop after_first_call(spmt_child *child, Frame **top);

/* The two halves of a turn of `for (;; i++) { f(); g(); }`, where g() goes on for ever. */
static spmt_stop after_second_call(spmt_child *child, Frame **top)
{
    (*top)->slots[1]++;
    const spmt_stop stop = child_call(child, top, after_first_call);
    return stop ? stop : SPMT_STOP_UNSAFE;
}

static spmt_stop after_first_call(spmt_child *child, Frame **top)
{
    if ((*top)->slots[1] == 3)
        return SPMT_STOP_UNSAFE;
    const spmt_stop stop = child_call(child, top, after_second_call);
    return stop ? stop : loop_for_ever(child, top);
}

START_TEST(scout_passes_over_another_call_once_that_has_proved_long)
{
    fork_with_hops(after_first_call, 1);
    spmt_abort_children(P->parent, SPMT_DISMISSED);
    leave(P, 0);

    spmt_child *const child = call_and_prepare(after_first_call);
    hops_plan(child, 3);
    fork_start(child, 0);
    wait_for(&P->finished, 1 + 7);
    for (int turn = 0; turn < 3; turn++) {
        ck_assert(!leave(P, 0));
        push(P, after_second_call);
        ck_assert(!leave(P, 0));
        P->top->slots[1]++;
        push(P, after_first_call);
    }
    ck_assert(leave(P, 0) && P->top->slots[1] == 3);
}
END_TEST

static spmt_stop never_call_again(spmt_child *child, Frame **top)
{
    store(child, &sum, 1);
    return loop_for_ever(child, top);
}

START_TEST(scout_that_finds_no_loop_is_dismissed)
{
    fork_with_hops(never_call_again, 1);
    while (has_children(P)) {
        ck_assert(!leave(P, 0) && sum == 0);
        push(P, never_call_again);
    }
    ck_assert_uint_eq(statistics().stops[SPMT_STOP_HOP], 1);
}
END_TEST

static uint64_t shared;

/* A turn of `for (; i < 9; i++) f();`, where f() adds i to a cell of its own, and in turn 2 reads
 * `shared`. Each child leaves its next call and one more to itself, and the rest to an heir. */
static uint64_t cells[10];

static spmt_stop relay_turns(spmt_child *child, Frame **top)
{
    for (bool is_first = !child_is_scouting(child); (*top)->slots[1] < 9; is_first = false) {
        const uint64_t turn = ++(*top)->slots[1];
        spmt_stop stop = child_call(child, top, relay_turns);
        ForkPoint point = {.frame = (char *)*top};
        if (!stop && is_first && turn < 5 && fork_point_below(&child->task, &point)) {
            spmt_child *const heir = fork_prepare(&child->task, &point);
            hops_plan(heir, 1);
            fork_start(heir, 0);
        }
        if (!stop)
            store(child, &cells[turn], turn + (turn == 2 ? load(child, &shared) : 0));
        if (stop || (stop = child_leave(child, top)))
            return stop;
    }
    return SPMT_STOP_UNSAFE;
}

/* The children have turns 1 and 2, 3 and 4, and 5 to 9. Each of the heirs runs twice. */
static void relay_three_chunks(void)
{
    host_start((spmt_config){.policy = SPMT_AUTO});
    fork_start(call_and_prepare(relay_turns), 0);
    wait_for(&P->finished, 5);
}

static void redo_turn(uint64_t step)
{
    P->top->slots[1] += step;
    push(P, relay_turns);
}

START_TEST(child_makes_the_calls_that_its_heir_hops_over)
{
    relay_three_chunks();
    ck_assert(leave(P, 0) && cells[2] == 2 && cells[3] == 0);
    ck_assert(leave(P, 0) && cells[4] == 4 && cells[5] == 0);
    ck_assert(leave(P, 0) && cells[9] == 9 && P->top->slots[1] == 9);
}
END_TEST

static void conflict_in_first_chunk(void)
{
    relay_three_chunks();
    shared = 1;
    ck_assert(!leave(P, 0) && has_children(P) && cells[1] == 0);
    redo_turn(1);
    ck_assert(!leave(P, 0) && has_children(P));
}

START_TEST(conflict_costs_one_chunk_and_later_chunks_are_kept)
{
    conflict_in_first_chunk();
    redo_turn(1);
    ck_assert(leave(P, 0) && leave(P, 0) && cells[2] == 0 && cells[3] == 3 && cells[9] == 9);
    ck_assert(statistics().aborts == 1 && statistics().commits == 2);
}
END_TEST

START_TEST(kept_chunks_are_aborted_if_the_redone_one_ends_in_another_frame)
{
    conflict_in_first_chunk();
    redo_turn(2);
    ck_assert(!leave(P, 0) && !has_children(P) && cells[3] == 0);
}
END_TEST

Suite *test_suite(void)
{
    return suite_of("hops", NULL, host_end,
                    TESTS(child_makes_the_calls_that_its_heir_hops_over,
                          conflict_costs_one_chunk_and_later_chunks_are_kept,
                          kept_chunks_are_aborted_if_the_redone_one_ends_in_another_frame,
                          child_that_hops_is_joined_after_the_calls_that_it_passed_over,
                          hops_to_another_frame_abort, scout_leaps_over_turns_that_only_count,
                          scout_that_stores_makes_every_hop,
                          wrong_leap_aborts_its_child_and_is_its_sites_last,
                          what_a_scout_wrote_is_validated_and_never_committed,
                          parent_that_leaves_the_loop_aborts_its_hopping_child,
                          hopping_child_is_dropped_after_many_calls_from_other_sites,
                          scout_passes_over_another_call_once_that_has_proved_long,
                          scout_that_finds_no_loop_is_dismissed));
}
