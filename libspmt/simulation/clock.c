/* The clock, for hosts. */
#include "libspmt/simulation/clock.h"

int64_t spmt_now(void)
{
    return clock_now();
}
