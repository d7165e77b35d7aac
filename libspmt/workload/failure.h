/* How spmt-workload ends when it cannot go on. */
#ifndef WORKLOAD_FAILURE_H
#define WORKLOAD_FAILURE_H

#include <stddef.h>

enum { EXIT_WRONG_RESULT = 1, EXIT_TROUBLE = 2 };

/* Where the cause lies: a file and its line, or an option and 0. */
typedef struct Place {
    const char *name;
    unsigned line;
} Place;

_Noreturn void fail(Place place, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Zeroed, and aligned to a cache line. */
void *allocate_or_fail(size_t count, size_t size);

#endif
