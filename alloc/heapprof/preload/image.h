/* The profiler's start and end in one program image, from exec to exit or the next exec. */
#ifndef SPMT_HEAPPROF_IMAGE_H
#define SPMT_HEAPPROF_IMAGE_H

#include "alloc/heapprof/preload/thread.h"

#pragma GCC visibility push(hidden)

/* Starts the profiler, unless that is done. */
SLOW_PATH void image_start(void);

/* thread_enter(), for a wrapper: the program may call one before any constructor has run. */
FAST_PATH bool image_enter(void)
{
    if (UNLIKELY(self.pass == PASS_NONE))
        image_start();
    return thread_enter();
}

#pragma GCC visibility pop

#endif
