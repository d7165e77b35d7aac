/* Ends the process. */
#include "execution/exit.h"

#include <pthread.h>
#include <stdlib.h>

#include "base/failure.h"
#include "speculation/speculation.h"

void vm_exit(int status)
{
    static pthread_mutex_t first_to_exit = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&first_to_exit);
    const char *const cause = speculation_finish();
    if (cause)
        vm_fail("%s", cause);
    exit(status);
}
