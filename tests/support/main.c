/* Runs a program's Check suite and reports it as TAP. */
#include "tests/support/suite.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int reported;

void test_skip(const char *name, const char *reason)
{
    printf("ok %d - %s # SKIP %s\n", ++reported, name, reason);
    fflush(stdout);
}

bool test_skip_if_emulated(const char *name)
{
    const bool is_emulated = getenv("SPMT_TEST_EMULATED");
    if (is_emulated)
        test_skip(name, "it would measure the emulator");
    return is_emulated;
}

Suite *suite_of(const char *name, SFun set_up, SFun tear_down, const TTest *const *tests)
{
    Suite *const suite = suite_create(name);
    TCase *const all = tcase_create(name);
    tcase_add_checked_fixture(all, set_up, tear_down);
    for (; *tests; tests++)
        tcase_add_test(all, *tests);
    suite_add_tcase(suite, all);
    return suite;
}

/* Check's own TAP knows nothing of skipped tests, so its results are numbered again. */
static void report_results(FILE *results)
{
    char *line = NULL;
    size_t capacity = 0;
    while (getline(&line, &capacity, results) > 0) {
        const char *description = strstr(line, " - ");
        if (description && strncmp(line, "ok ", 3) == 0)
            printf("ok %d%s", ++reported, description);
        else if (description && strncmp(line, "not ok ", 7) == 0)
            printf("not ok %d%s", ++reported, description);
        else if (strncmp(line, "1..", 3) != 0)
            printf("# %s", line);
    }
    free(line);
    printf("1..%d\n", reported);
}

int main(void)
{
    FILE *results = tmpfile();
    if (!results) {
        perror("Bail out! tmpfile");
        return EXIT_FAILURE;
    }
    char path[32];
    snprintf(path, sizeof path, "/dev/fd/%d", fileno(results));

    /* The time limit is there to catch hangs, even on a busy machine. */
    setenv("CK_DEFAULT_TIMEOUT", "120", 0);
    SRunner *runner = srunner_create(test_suite());
    srunner_set_tap(runner, path);
    srunner_run_all(runner, CK_SILENT);
    const int failed = srunner_ntests_failed(runner);
    srunner_free(runner);

    report_results(results);
    fclose(results);
    return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
