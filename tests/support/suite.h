/* What a Check program shares with the common main(). */
#ifndef TESTS_SUPPORT_SUITE_H
#define TESTS_SUPPORT_SUITE_H

#include <check.h>

/* Each program defines this. Its tests run in a process each, and are reported as TAP. */
Suite *test_suite(void);

/* Reports a test that this machine cannot run. Call it from test_suite(), instead of adding the
 * test. */
void test_skip(const char *name, const char *reason);

/* A suite of the listed tests. Each runs between `set_up` and `tear_down`, which may be NULL. */
#define TESTS(...) ((const TTest *const[]){__VA_ARGS__, NULL})
Suite *suite_of(const char *name, SFun set_up, SFun tear_down, const TTest *const *tests);

#endif
