/* Reads the clocks. */
#include "base/clock.h"

int64_t time_by(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (int64_t)now.tv_sec * SECOND + now.tv_nsec;
}

int64_t time_now(void)
{
    return time_by(CLOCK_MONOTONIC);
}

int64_t time_of_day(void)
{
    return time_by(CLOCK_REALTIME);
}

int64_t time_after(int64_t delay, int64_t nanoseconds_per_unit)
{
    return delay > FOREVER / 2 / nanoseconds_per_unit ? FOREVER
                                                      : time_now() + delay * nanoseconds_per_unit;
}
