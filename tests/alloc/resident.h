/* How much memory this process has. */
#ifndef TESTS_ALLOC_RESIDENT_H
#define TESTS_ALLOC_RESIDENT_H

#include <stdio.h>
#include <unistd.h>

#include "tests/support/suite.h"

#define MIB (1L << 20)

enum footprint { MAPPED, RESIDENT };

static inline long footprint(enum footprint which)
{
    long pages[2];
    FILE *statm = fopen("/proc/self/statm", "r");
    ck_assert(statm && fscanf(statm, "%ld %ld", &pages[MAPPED], &pages[RESIDENT]) == 2);
    fclose(statm);
    return pages[which] * sysconf(_SC_PAGESIZE);
}

#endif
