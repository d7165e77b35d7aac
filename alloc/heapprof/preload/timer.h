/* Reads the run's counter around a call. Each thread has its own timer. */
#ifndef SPMT_HEAPPROF_TIMER_H
#define SPMT_HEAPPROF_TIMER_H

#include "alloc/heapprof/counter.h"
#include "alloc/heapprof/preload/machine.h"

#pragma GCC visibility push(hidden)

/* Set once, before the first timing. */
extern const struct counter *timer_counter;

SLOW_PATH void timer_prepare(void);
uint64_t timer_read_kernels(void);

/* The first reading of a pair. Both keep their branches out of the time-stamp counter's span. */
FAST_PATH uint64_t timer_begin(void)
{
    timer_prepare();
    return timer_counter->is_kernels ? timer_read_kernels() : machine_cycles();
}

/* Any later one, within the same call. */
FAST_PATH uint64_t timer_read(void)
{
    const uint64_t now = machine_cycles();
    return timer_counter->is_kernels ? timer_read_kernels() : now;
}

/* Whether the last timing, which came to `cost`, says something of the call. */
bool timer_is_sound(uint64_t cost);

/* After a timing: does now what would disturb the next. */
void timer_rest(void);

/* For a child of fork, whose counter still counts the parent. */
void timer_reset(void);

/* For a thread that is exiting. No kernel's counter is opened for it again. */
void timer_retire(void);

#pragma GCC visibility pop

#endif
