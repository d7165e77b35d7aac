/* What compiled code is given: the way into a twin, its barriers, and the price of a core. */
#include <spmt/chores.h>
#include <spmt/jvm_compiled.h>

#include "tests/jvm-shim/shim.h"
#include "tests/support/suite.h"

enum { KIND = 5, OTHER_KIND = 9 };

static struct {
    int16_t half, neighbour;
    uint64_t number;
} shared;

static spmt_stop copy_by_barriers(spmt_child *child, Frame **top)
{
    (void)child, (void)top;
    const spmt_jvm_loaded half =
        spmt_jvm_load_barrier_for(SPMT_JVM_SHORT)(self, &shared.half, KIND);
    ck_assert(half.is_loaded);
    ck_assert(
        spmt_jvm_store_barrier_for(SPMT_JVM_LONG)(self, &shared.number, OTHER_KIND, half.bits));
    ck_assert_int_eq(self->context->kinds[OTHER_KIND], SPMT_KIND_WRITTEN);
    return SPMT_STOP_UNSAFE;
}

START_TEST(barriers_log_loads_and_hold_stores_back)
{
    shared.half = 7;
    speculate(P, copy_by_barriers);
    ck_assert_uint_eq(shared.number, 0);
    shared.neighbour = 1;
    ck_assert(leave(P, 0) && shared.number == 7);
    speculate(P, copy_by_barriers);
    shared.half = 8;
    ck_assert(!leave(P, 0));
}
END_TEST

static int32_t elements[100];

static spmt_stop read_by_range(spmt_child *child, Frame **top)
{
    (void)child, (void)top;
    uint64_t bits;
    ck_assert(spmt_jvm_load_barrier_for(SPMT_JVM_INT)(self, &elements[10], KIND).is_loaded);
    spmt_jvm_open_range(self, false, 3, &elements[10], SPMT_JVM_INT, 79);
    for (int i = 12; i < 88; i++)
        ck_assert(spmt_range_load(self->buffer, 3, &elements[i], 4, &bits) && bits == (i == 50));
    return SPMT_STOP_UNSAFE;
}

START_TEST(range_logs_just_the_elements_ahead)
{
    elements[50] = 1;
    speculate(P, read_by_range);
    elements[9] = elements[90] = 1;
    ck_assert(leave(P, 0));
    speculate(P, read_by_range);
    elements[89] = 1;
    ck_assert(!leave(P, 0));
}
END_TEST

static spmt_stop enter_twins(spmt_child *child, Frame **top)
{
    uint64_t *const slots = (*top)->slots;
    ck_assert(spmt_defer_result(child, &slots[1]));
    ck_assert(!spmt_jvm_may_enter_twin(self, slots, 1 << 1, 0));
    ck_assert(spmt_jvm_may_enter_twin(self, slots, 1 << 0, 1 << 2));
    ck_assert(spmt_is_deferred(child, &slots[1]));
    ck_assert(spmt_jvm_may_enter_twin(self, slots, 1 << 0, 1 << 1));
    slots[1] = 3;
    return SPMT_STOP_UNSAFE;
}

START_TEST(twin_may_overwrite_a_deferred_slot_but_not_use_it)
{
    speculate(P, enter_twins);
    ck_assert(leave(P, 42));
    ck_assert_uint_eq(P->top->slots[1], 3);
}
END_TEST

static spmt_stop sample_and_claim(spmt_child *child, Frame **top)
{
    (void)child, (void)top;
    const uint64_t kind = 1 << KIND, other = 1 << OTHER_KIND;
    ck_assert_uint_eq(spmt_jvm_sample_kinds(self, other), other);
    self->context->kinds[KIND] = SPMT_KIND_QUIET;
    ck_assert_uint_eq(spmt_jvm_sample_kinds(self, other), 0);
    ck_assert(spmt_jvm_claim_kinds(self, kind) && !spmt_jvm_claim_kinds(self, kind | other));
    ck_assert_uint_eq(spmt_jvm_sample_kinds(self, 0), kind);
    return SPMT_STOP_UNSAFE;
}

START_TEST(twin_counts_only_on_quiet_kinds_that_were_read)
{
    speculate(P, sample_and_claim);
    ck_assert(leave(P, 0));
}
END_TEST

/* There are two cores, and no child has gained anything. */
START_TEST(chore_costs_least_where_a_core_is_free)
{
    enum { NS = 1000000 };
    ck_assert_int_eq(spmt_chore_price(runtime, NS), 0);
    spmt_block(P->parent);
    ck_assert_int_eq(spmt_chore_price(runtime, NS), 0);
    spmt_unblock(P->parent);
    spmt_begin_chore(runtime);
    ck_assert_int_eq(spmt_chore_price(runtime, NS), NS);
    spmt_end_chore(runtime);
    ck_assert_int_eq(spmt_chore_price(runtime, NS), 0);
}
END_TEST

Suite *test_suite(void)
{
    return suite_of("compiled", start_shim, end_shim,
                    TESTS(barriers_log_loads_and_hold_stores_back,
                          range_logs_just_the_elements_ahead,
                          twin_may_overwrite_a_deferred_slot_but_not_use_it,
                          twin_counts_only_on_quiet_kinds_that_were_read,
                          chore_costs_least_where_a_core_is_free));
}
