/* What the tests of spmt-native share. They are built as a user's program is. */
#ifndef TESTS_NATIVE_FIXTURE_H
#define TESTS_NATIVE_FIXTURE_H

#include <spmt/native.h>

#include "tests/support/suite.h"

enum { MOST_MARKS = 256 };

/* Records that a body came here, and on which kind of thread. It is no more pure than it has to
 * claim to be, in order to escape the buffer. */
SPMT_PURE void mark(long number);
SPMT_PURE int marks_by_children(long number);
int marks_by_parent(long number);
void forget_marks(void);

/* For a parent: waits until a child has made that mark, and a little longer. */
void wait_for_child(long number);

/* In another file, and marked. */
SPMT_SPECULATIVE void add_elsewhere(long *total, long term);

/* They give 1 and 2, in place of weak ones. */
long replaced(void);
long marked_and_replaced(void);

/* Adds a test that runs once under the auto policy, and once under the eager one. */
void add_test(TCase *tests, const TTest *test, int signal, int exit_status);
#define ADD(test) add_test(tests, test, 0, 0)

/* The first line of such a test. */
void choose_policy(int round);

/* Starts the workers, and takes the handlers of faults. */
void start_library(void);

bool has_one_core(void);

void add_loop_tests(TCase *tests);
void add_body_tests(TCase *tests);
void add_helper_tests(TCase *tests);
void add_fault_tests(TCase *tests);
void add_journal_tests(TCase *tests);
void add_process_tests(TCase *tests);

#endif
