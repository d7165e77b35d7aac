/* The release number. */
#include <spmt/api.h>

#include "config.h"
#include "tests/support/suite.h"

START_TEST(library_reports_the_configured_release)
{
    ck_assert_str_eq(spmt_version(), PACKAGE_VERSION);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("version");
    TCase *tests = tcase_create("version");
    tcase_add_test(tests, library_reports_the_configured_release);
    suite_add_tcase(suite, tests);
    return suite;
}
