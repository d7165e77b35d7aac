/* Gives each of the program's threads its runner. */
#ifndef NATIVE_THREADS_H
#define NATIVE_THREADS_H

#include "libspmt/native/runner.h"

/* A thread that cannot speculate gets one all the same. */
Runner *create_runner(void);

static inline Runner *enter(void)
{
    Runner *const runner = current_runner();
    return __builtin_expect(runner != NULL, 1) ? runner : create_runner();
}

#endif
