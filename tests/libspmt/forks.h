/* Forks made by hand, for tests that reach inside the runtime. */
#ifndef TESTS_LIBSPMT_FORKS_H
#define TESTS_LIBSPMT_FORKS_H

#include <check.h>

#include "libspmt/life/fork.h"
#include "libspmt/state/parent.h"
#include "tests/libspmt/host.h"

/* What a site earns under SPMT_AUTO depends on timing, so tests make the forks. */
static inline spmt_child *call_and_prepare(Script *script)
{
    push(P, script);
    ForkPoint point = {.frame = (char *)P->top};
    ck_assert(fork_point_below(&P->parent->task, &point));
    return fork_prepare(&P->parent->task, &point);
}

#endif
