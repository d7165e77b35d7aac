/* Thread affinity. If the system refuses, threads just stay where it puts them. */
#include "pinning.h"

#include <pthread.h>
#include <sched.h>

static pthread_once_t once = PTHREAD_ONCE_INIT;
static cpu_set_t allowed;

static void find_allowed(void)
{
    sched_getaffinity(0, sizeof allowed, &allowed);
}

void pin_thread(unsigned number)
{
    pthread_once(&once, find_allowed);
    cpu_set_t chosen;
    CPU_ZERO(&chosen);
    for (unsigned core = 0, seen = 0; core < CPU_SETSIZE; core++) {
        if (CPU_ISSET(core, &allowed) && seen++ == number % (unsigned)CPU_COUNT(&allowed))
            CPU_SET(core, &chosen);
    }
    sched_setaffinity(0, sizeof chosen, &chosen);
}

void unpin_thread(void)
{
    pthread_once(&once, find_allowed);
    sched_setaffinity(0, sizeof allowed, &allowed);
}
