/* Waiting for a lock. */
#include "alloc/sync/lock.h"

#include <errno.h>
#include <sched.h>
#include <spmt/sync.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { SPINS = 256, YIELDS = 16 };

/* Lets a holder of lower priority run, which a yield does not. A raw system call, since
 * nanosleep() would let the thread be cancelled inside an allocator. */
static void nap(void)
{
    const int saved = errno;
    syscall(SYS_nanosleep, &(struct timespec){.tv_nsec = 50000}, NULL);
    errno = saved;
}

void spmt_lock_wait(const struct lock *lock, enum lock_patience patience)
{
    for (unsigned tries = 0; lock_is_held(lock); tries++) {
        if (tries < SPINS || patience == LOCK_SPIN_ONLY)
            spmt_spin_hint();
        else if (tries < SPINS + YIELDS)
            sched_yield();
        else
            nap();
    }
}
