/* Return values that a child does not have: predicted, or deferred. */
#include <spmt/deferred.h>

#include "tests/libspmt/host.h"
#include "tests/support/suite.h"

enum { ADD, DIVIDE, IS_ODD };

static uint64_t x, y;

static bool evaluate(unsigned code, uint64_t a, uint64_t b, uint64_t *result, void *context)
{
    (void)context;
    if (code == DIVIDE && !b)
        return false;
    *result = code == ADD ? a + b : code == DIVIDE ? a / b : a & 1;
    return true;
}

static void set_up(void)
{
    host_start((spmt_config){.policy = SPMT_EAGER, .host.evaluate = evaluate});
}

static bool commits(Script *script, uint64_t result)
{
    speculate(P, script);
    return leave(P, result);
}

static uint64_t *with_deferred_result(spmt_child *child, Frame *frame)
{
    ck_assert(spmt_defer_result(child, &frame->slots[0]));
    return frame->slots;
}

static bool operate(spmt_child *child, void *to, unsigned code, const void *a, const void *b)
{
    return spmt_defer_operation(child, to, &(spmt_operation){.code = code, .x = a, .y = b});
}

static spmt_stop count_in_x(spmt_child *child, Frame **top)
{
    uint64_t bits;
    spmt_defer_totals(child);
    if (spmt_buffer_load(spmt_child_buffer(child), &x, sizeof x, false, &bits)) {
        store(child, &x, bits + 3000);
        return SPMT_STOP_UNSAFE;
    }
    for (int i = 0; i < 3000; i++) {
        ck_assert(spmt_defer_add(child, &x, sizeof x, 1));
        if (i == 9)
            ck_assert(spmt_defer_load(child, &(*top)->slots[1], &x, sizeof x, false));
    }
    return SPMT_STOP_UNSAFE;
}

START_TEST(total_that_conflicts_twice_running_is_added_to_at_the_join)
{
    for (int conflicts = 0; conflicts <= 2; conflicts++) {
        x = UINT32_MAX - 100;
        speculate(P, count_in_x);
        x += 50;
        ck_assert(leave(P, 0) == (conflicts == 2));
    }
    ck_assert_uint_eq(x, UINT64_C(2950) + UINT32_MAX);
    ck_assert_uint_eq(P->top->slots[1], UINT32_MAX - 40);
}
END_TEST

static spmt_stop predict_result(spmt_child *child, Frame **top)
{
    (*top)->slots[0] = spmt_child_predict(child);
    return SPMT_STOP_UNSAFE;
}

/* Teaches the site four results, and then expects it to know the rest, and nothing else. */
static void expect_prediction(uint64_t value, uint64_t stride)
{
    for (int i = 0; i < 10; i++, value += stride) {
        const bool is_right = commits(predict_result, value);
        ck_assert(is_right ? P->top->slots[0] == value : i < 4);
    }
    const uint64_t before = statistics().mispredictions;
    ck_assert(!commits(predict_result, value ^ UINT64_C(1) << 63));
    ck_assert_uint_eq(statistics().mispredictions, before + 1);
}

START_TEST(last_value_is_predicted)
{
    expect_prediction(42, 0);
}
END_TEST

START_TEST(stride_is_predicted)
{
    expect_prediction(10, -3);
}
END_TEST

static spmt_stop divide_x_by_result(spmt_child *child, Frame **top)
{
    uint64_t *const slots = with_deferred_result(child, *top);
    slots[1] = load(child, &x);
    ck_assert(operate(child, &slots[2], DIVIDE, &slots[1], &slots[0]));
    ck_assert(operate(child, &slots[2], ADD, &slots[2], &slots[2]));
    ck_assert(spmt_defer_move(child, &slots[3], &slots[0]));
    ck_assert(spmt_has_deferred(child) && spmt_is_deferred(child, &slots[3]));
    slots[0] = slots[1] = 1;
    spmt_undefer(child, &slots[0]);
    ck_assert(!spmt_is_deferred(child, &slots[0]) && spmt_is_deferred(child, &slots[2]));
    return SPMT_STOP_UNSAFE;
}

START_TEST(operations_are_replayed_with_the_true_result)
{
    x = 100;
    ck_assert(commits(divide_x_by_result, 5));
    ck_assert_mem_eq(P->top->slots, ((uint64_t[]){1, 1, 40, 5}), sizeof P->top->slots);
}
END_TEST

START_TEST(operation_that_fails_aborts)
{
    ck_assert(!commits(divide_x_by_result, 0));
}
END_TEST

static spmt_stop branch_on_result(spmt_child *child, Frame **top)
{
    uint64_t *const slots = with_deferred_result(child, *top);
    const spmt_operation is_odd = {.code = IS_ODD, .x = &slots[0]};
    uint64_t guess = 0;
    if (!spmt_guess(child, &is_odd, &x, &guess))
        return SPMT_STOP_UNKNOWN_VALUE;
    store(child, &y, guess ? 11 : 22);
    return SPMT_STOP_UNSAFE;
}

START_TEST(branch_is_guessed_once_learned_and_checked_at_the_join)
{
    ck_assert(commits(branch_on_result, 1) && y == 0);
    for (uint64_t result = 3; result < 20; result += 2)
        ck_assert(commits(branch_on_result, result));
    ck_assert_uint_eq(y, 11);
    y = 0;
    ck_assert(!commits(branch_on_result, 2) && y == 0);
}
END_TEST

static spmt_stop store_and_reload(spmt_child *child, Frame **top)
{
    uint64_t *const slots = with_deferred_result(child, *top);
    uint8_t *const bytes = (uint8_t *)&y;
    uint64_t bits;
    ck_assert(spmt_defer_store(child, bytes + 2, 2, &slots[0]));
    ck_assert(!spmt_buffer_load(spmt_child_buffer(child), bytes, 4, false, &bits));
    ck_assert(!spmt_defer_load(child, &slots[1], bytes, 4, false));
    ck_assert(!spmt_defer_load(child, &slots[1], bytes + 2, 1, false));
    ck_assert(spmt_defer_load(child, &slots[1], bytes + 2, 2, false));
    ck_assert(spmt_defer_load(child, &slots[2], bytes + 2, 2, true));
    return SPMT_STOP_UNSAFE;
}

START_TEST(store_writes_its_width_and_a_load_extends_it)
{
    ck_assert(commits(store_and_reload, 0x12348001));
    ck_assert_mem_eq(&y, ((uint16_t[]){0, 0x8001, 0, 0}), sizeof y);
    ck_assert(P->top->slots[1] == 0x8001 && P->top->slots[2] == (uint64_t)-0x7FFF);
}
END_TEST

static spmt_stop store_both_ways(spmt_child *child, Frame **top)
{
    const uint64_t *const slots = with_deferred_result(child, *top);
    store(child, &x, load(child, &x) + 1);
    ck_assert(spmt_defer_store(child, &x, 8, &slots[0]));
    ck_assert(spmt_defer_store(child, &y, 8, &slots[0]));
    store(child, &y, 2);
    ck_assert_uint_eq(load(child, &y), 2);
    return SPMT_STOP_UNSAFE;
}

START_TEST(last_store_wins_deferred_or_not)
{
    ck_assert(commits(store_both_ways, 9) && x == 9 && y == 2);
}
END_TEST

START_TEST(read_under_a_deferred_store_is_still_validated)
{
    speculate(P, store_both_ways);
    x = 5;
    ck_assert(!leave(P, 9) && x == 5 && y == 0);
}
END_TEST

static spmt_stop follow_result(spmt_child *child, Frame **top)
{
    uint64_t *const slots = with_deferred_result(child, *top);
    store(child, &y, 2);
    slots[1] = load(child, &x);
    ck_assert(operate(child, &slots[0], ADD, &slots[0], &slots[1]));
    ck_assert(spmt_defer_load_through(child, &slots[1], &slots[0], 8, 8, false));
    return SPMT_STOP_UNSAFE;
}

START_TEST(load_through_the_result_happens_at_the_join)
{
    const uint64_t object[] = {0, 77};
    ck_assert(commits(follow_result, (uintptr_t)object));
    ck_assert_uint_eq(P->top->slots[1], 77);
}
END_TEST

START_TEST(load_through_null_or_to_an_own_write_aborts)
{
    ck_assert(!commits(follow_result, 0));
    ck_assert(!commits(follow_result, (uintptr_t)&y - 8));
}
END_TEST

START_TEST(address_made_from_a_stale_read_is_never_followed)
{
    const uint64_t object[] = {0, 77};
    x = 64 - (uintptr_t)object;
    speculate(P, follow_result);
    x = 0;
    ck_assert(!leave(P, (uintptr_t)object));
    ck_assert_uint_eq(statistics().conflicts, 1);
}
END_TEST

static void *second_slot(void *caller)
{
    return &((Frame *)caller)->slots[1];
}

static spmt_stop return_result(spmt_child *child, Frame **top)
{
    const uint64_t *const slots = with_deferred_result(child, *top);
    ck_assert_int_eq(spmt_defer_return(child, *top, *top - 1, &slots[0], second_slot), SPMT_GO_ON);
    ck_assert(!spmt_is_deferred(child, &slots[0]));
    ck_assert(spmt_is_deferred(child, second_slot(--*top)));
    return SPMT_STOP_UNSAFE;
}

START_TEST(return_moves_a_placeholder_to_the_caller)
{
    push(P, NULL);
    ck_assert(commits(return_result, 8));
    ck_assert(P->top == &P->memory[1] && P->top->slots[1] == 8);
}
END_TEST

/* total += f(), with the total both in a slot and in memory. */
static spmt_stop accumulate(spmt_child *child, Frame **top)
{
    uint64_t *const slots = with_deferred_result(child, *top);
    ck_assert(operate(child, &slots[1], ADD, &slots[1], &slots[0]));
    if (spmt_buffer_load(spmt_child_buffer(child), &x, 8, false, &slots[2]))
        spmt_undefer(child, &slots[2]);
    else
        ck_assert(spmt_defer_load(child, &slots[2], &x, 8, false));
    ck_assert(operate(child, &slots[2], ADD, &slots[2], &slots[0]));
    ck_assert(spmt_defer_store(child, &x, 8, &slots[2]));
    if (++slots[3] < 4)
        child_call(child, top, accumulate);
    return SPMT_STOP_UNSAFE;
}

START_TEST(descendants_inherit_deferred_slots_and_stores)
{
    call(P, accumulate);
    wait_for(&P->finished, 4);
    for (uint64_t result = 1; result <= 1000; result *= 10)
        ck_assert(leave(P, result));
    ck_assert(P->top->slots[1] == 1111 && x == 1111);
}
END_TEST

static spmt_stop return_and_double(spmt_child *child, Frame **top)
{
    ck_assert_int_eq(child_leave(child, top), SPMT_GO_ON);
    uint64_t *const slots = (*top)->slots;
    ck_assert(spmt_is_deferred(child, &slots[0]));
    ck_assert(operate(child, &slots[1], ADD, &slots[0], &slots[0]));
    return SPMT_STOP_UNSAFE;
}

static spmt_stop fork_two_frames_up(spmt_child *child, Frame **top)
{
    with_deferred_result(child, *top);
    child_call(child, top, NULL);
    child_call(child, top, return_and_double);
    return SPMT_STOP_UNSAFE;
}

START_TEST(frame_copied_lazily_keeps_its_placeholders)
{
    call(P, fork_two_frames_up);
    wait_for(&P->finished, 2);
    ck_assert(leave(P, 21) && leave(P, 0));
    ck_assert(P->top->slots[0] == 21 && P->top->slots[1] == 42);
}
END_TEST

static spmt_stop count_until_refused(spmt_child *child, Frame **top)
{
    uint64_t *const slots = with_deferred_result(child, *top);
    while (operate(child, &slots[0], ADD, &slots[0], &(uint64_t){1}))
        slots[1]++;
    static uint64_t others[4096];
    for (uint64_t *to = &x, *next = others; spmt_defer_store(child, to, 8, &slots[0]);)
        to = next++;
    do
        child_call(child, top, NULL);
    while (spmt_defer_move(child, (*top)->slots, &slots[0]));
    return SPMT_STOP_UNKNOWN_VALUE;
}

START_TEST(work_before_a_full_record_commits)
{
    const uint64_t *const slots = P->top->slots;
    ck_assert(commits(count_until_refused, 5));
    ck_assert(slots[1] > 100 && slots[0] == 5 + slots[1] && x == slots[0]);
    ck_assert(P->top[-1].slots[0] == x && P->top->slots[0] == 0);
}
END_TEST

Suite *test_suite(void)
{
    return suite_of(
        "deferred", set_up, host_end,
        TESTS(total_that_conflicts_twice_running_is_added_to_at_the_join, last_value_is_predicted,
              stride_is_predicted, operations_are_replayed_with_the_true_result,
              operation_that_fails_aborts, branch_is_guessed_once_learned_and_checked_at_the_join,
              store_writes_its_width_and_a_load_extends_it, last_store_wins_deferred_or_not,
              read_under_a_deferred_store_is_still_validated,
              load_through_the_result_happens_at_the_join,
              load_through_null_or_to_an_own_write_aborts,
              address_made_from_a_stale_read_is_never_followed,
              return_moves_a_placeholder_to_the_caller,
              descendants_inherit_deferred_slots_and_stores,
              frame_copied_lazily_keeps_its_placeholders, work_before_a_full_record_commits));
}
