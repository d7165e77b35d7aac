/* The property harness finds a failure, and makes it as small as it can be. */
#include "tests/support/property.h"
#include "tests/support/suite.h"

static uint32_t length, last;

static const char *no_number_reaches_900(void)
{
    const char *broken = NULL;
    for (length = 0; choose_more(50); length++) {
        last = choose(1000);
        if (last >= 900)
            broken = "a number reached 900";
    }
    return broken;
}

START_TEST(failure_shrinks_to_the_least)
{
    ck_assert_pstr_eq(find_failure(no_number_reaches_900, 100), "a number reached 900");
    ck_assert_uint_eq(length, 1);
    ck_assert_uint_eq(last, 900);
}
END_TEST

Suite *test_suite(void)
{
    return suite_of("shrinking", NULL, NULL, TESTS(failure_shrinks_to_the_least));
}
