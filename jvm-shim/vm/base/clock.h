/* Clocks. */
#ifndef VM_BASE_CLOCK_H
#define VM_BASE_CLOCK_H

#include <stdint.h>
#include <time.h>

#define FOREVER INT64_MAX

/* Times are in nanoseconds. */
enum { SECOND = 1000000000 };

int64_t time_by(clockid_t clock);
/* By the monotonic clock, which deadlines go by. */
int64_t time_now(void);
/* Since 1970. */
int64_t time_of_day(void);
/* The time after a delay that is not negative, or FOREVER if that is too far. */
int64_t time_after(int64_t delay, int64_t nanoseconds_per_unit);

#endif
