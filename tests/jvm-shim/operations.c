/* Java's operations on deferred values, at the corners that its specification names. */
#include <float.h>

#include "tests/jvm-shim/shim.h"
#include "tests/support/suite.h"

#define I(value) spmt_jvm_from_I(value)
#define J(value) spmt_jvm_from_J(value)
#define F(value) spmt_jvm_from_F(value)
#define D(value) spmt_jvm_from_D(value)

static spmt_stop operate_on_result(spmt_child *child, Frame **top)
{
    uint64_t *const slots = (*top)->slots;
    ck_assert(spmt_defer_result(child, &slots[0]));
    ck_assert(spmt_jvm_defer(self, (spmt_jvm_operation)slots[2], &slots[0], &slots[0], &slots[1]));
    return SPMT_STOP_UNSAFE;
}

static bool replays(spmt_jvm_operation operation, uint64_t x, uint64_t y)
{
    P->top->slots[1] = y;
    P->top->slots[2] = operation;
    speculate(P, operate_on_result);
    return leave(P, x);
}

#define expect(name, x, y, result)                     \
    do {                                               \
        ck_assert(replays(SPMT_JVM_##name, x, y));     \
        ck_assert_uint_eq(P->top->slots[0], (result)); \
    } while (0)

START_TEST(integers_wrap_and_shifts_are_masked)
{
    expect(IADD, I(INT32_MAX), I(1), I(INT32_MIN));
    expect(IADD, UINT64_MAX << 32 | 1, I(1), I(2));
    expect(LMUL, J(INT64_MAX), J(2), J(-2));
    expect(INEG, I(INT32_MIN), 0, I(INT32_MIN));
    expect(LABS, J(INT64_MIN), 0, J(INT64_MIN));
    expect(ISHL, I(1), I(33), I(2));
    expect(ISHR, I(-8), I(1), I(-4));
    expect(IUSHR, I(-1), I(-1), I(1));
    expect(LUSHR, J(-1), I(127), J(1));
    expect(I2B, I(0x180), 0, I(-128));
    expect(I2C, I(-1), 0, I(0xFFFF));
    expect(I2L, I(-1), 0, J(-1));
    expect(LCMP, J(INT64_MIN), J(1), I(-1));
}
END_TEST

START_TEST(division_overflows_quietly_and_by_zero_aborts)
{
    expect(IDIV, I(INT32_MIN), I(-1), I(INT32_MIN));
    expect(LDIV, J(INT64_MIN), J(-1), J(INT64_MIN));
    expect(LREM, J(INT64_MIN), J(-1), 0);
    expect(IREM, I(-7), I(2), I(-1));
    ck_assert(!replays(SPMT_JVM_IDIV, I(1), UINT64_MAX << 32));
    ck_assert(!replays(SPMT_JVM_LREM, J(1), 0));
    ck_assert(!replays((spmt_jvm_operation)SPMT_JVM_FIRST_VM_OPERATION, 0, 0));
}
END_TEST

START_TEST(conversions_round_toward_zero_and_saturate)
{
    expect(D2I, D(-2147483647.0), 0, I(-2147483647));
    expect(D2I, D(-2147483647.5), 0, I(-2147483647));
    expect(D2I, D(-2147483648.0), 0, I(INT32_MIN));
    expect(D2I, D(2147483647.5), 0, I(INT32_MAX));
    expect(D2I, D(2147483648.0), 0, I(INT32_MAX));
    expect(D2I, D(-1.9), 0, I(-1));
    expect(F2I, F(NAN), 0, 0);
    expect(F2L, F(-INFINITY), 0, J(INT64_MIN));
    expect(D2L, D(0x1p63), 0, J(INT64_MAX));
    expect(D2L, D(-0x1p63 + 1024), 0, J(INT64_MIN + 1024));
    expect(D2F, D(DBL_MAX), 0, F(INFINITY));
}
END_TEST

START_TEST(floats_mind_nan_and_negative_zero)
{
    expect(FCMPL, F(NAN), F(1), I(-1));
    expect(DCMPG, D(NAN), D(1), I(1));
    expect(DCMPL, D(-0.0), D(0.0), 0);
    expect(DMAX, D(-0.0), D(0.0), D(0.0));
    expect(DMIN, D(0.0), D(-0.0), D(-0.0));
    expect(DREM, D(-5.5), D(2), D(-1.5));
    expect(DLT, D(NAN), D(1), 0);
    expect(DNGE, D(NAN), D(1), 1);
    ck_assert(replays(SPMT_JVM_DMIN, D(1), D(NAN)) && isnan(spmt_jvm_as_D(P->top->slots[0])));
}
END_TEST

static spmt_stop branch_and_index(spmt_child *child, Frame **top)
{
    static const char branch_site, index_site;
    uint64_t *const slots = (*top)->slots;
    bool is_taken;
    slots[1] = 0;
    ck_assert(spmt_defer_result(child, &slots[0]));
    if (!spmt_jvm_guess_branch(self, SPMT_JVM_ILT, &slots[0], &(uint64_t){100}, &branch_site,
                               &is_taken) ||
        !spmt_jvm_guess_int(self, &slots[0], &index_site))
        return SPMT_STOP_UNKNOWN_VALUE;
    ck_assert(is_taken && !spmt_is_deferred(child, &slots[0]));
    slots[1] = 1;
    return SPMT_STOP_UNSAFE;
}

START_TEST(guessed_int_follows_a_stride_across_zero)
{
    for (int32_t result = -12; result < 4; result++) {
        speculate(P, branch_and_index);
        const bool has_guessed = leave(P, I(result)) && P->top->slots[1];
        ck_assert(has_guessed ? spmt_jvm_as_I(P->top->slots[0]) == result : result < -2);
    }
    speculate(P, branch_and_index);
    ck_assert(!leave(P, I(100)));
}
END_TEST

Suite *test_suite(void)
{
    return suite_of(
        "operations", start_shim, end_shim,
        TESTS(integers_wrap_and_shifts_are_masked, division_overflows_quietly_and_by_zero_aborts,
              conversions_round_toward_zero_and_saturate, floats_mind_nan_and_negative_zero,
              guessed_int_follows_a_stride_across_zero));
}
