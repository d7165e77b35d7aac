/* What a Check program shares with the common main(). */
#ifndef TESTS_SUPPORT_SUITE_H
#define TESTS_SUPPORT_SUITE_H

#include <check.h>
#include <stdbool.h>

/* Each program defines this. Its tests run in a process each, and are reported as TAP. */
Suite *test_suite(void);

/* Reports a test that this machine cannot run. Call it from test_suite(), instead of adding the
 * test. */
void test_skip(const char *name, const char *reason);

/* For test_suite(). If SPMT_TEST_EMULATED is set, reports the test as skipped and returns true.
 * qemu-user keeps memory for each thread that ends, ignores RLIMIT_AS, and crashes in a thread that
 * starts after a fork() among threads. */
bool test_skip_if_emulated(const char *name);

/* A suite of the listed tests. Each runs between `set_up` and `tear_down`, which may be NULL. */
#define TESTS(...) ((const TTest *const[]){__VA_ARGS__, NULL})
Suite *suite_of(const char *name, SFun set_up, SFun tear_down, const TTest *const *tests);

#endif
