/* What a Check program shares with the common main(). */
#ifndef TESTS_SUPPORT_SUITE_H
#define TESTS_SUPPORT_SUITE_H

#include <check.h>

/* Each program defines this. Its tests run in a process each, and are reported as TAP. */
Suite *test_suite(void);

/* Reports a test that this machine cannot run. Call it from test_suite(), instead of adding the
 * test. */
void test_skip(const char *name, const char *reason);

#endif
