/* Each thread sleeps on a condition of its own. */
#include "threads/wait.h"

#include <spmt/spmt.h>

#include "base/clock.h"
#include "model/member.h"
#include "threads/exception.h"

void thread_set_status(Thread *thread, ThreadStatus status)
{
    if (thread->object)
        FIELD(volatile int32_t, thread->object, "threadStatus") = status;
}

static void set_blocked(Thread *thread, bool is_blocked)
{
    pthread_mutex_lock(&thread->lock);
    thread->is_blocked = is_blocked;
    pthread_mutex_unlock(&thread->lock);
}

void thread_block(Thread *thread, ThreadStatus status)
{
    if (thread->machine.parent) /* Its core is then free for a worker. */
        spmt_block(thread->machine.parent);
    set_blocked(thread, true);
    thread_set_status(thread, status);
}

void thread_unblock(Thread *thread)
{
    thread_set_status(thread, THREAD_RUNNABLE);
    set_blocked(thread, false);
    if (thread->machine.parent)
        spmt_unblock(thread->machine.parent);
}

static volatile bool *interrupted(const Thread *thread)
{
    return &FIELD(volatile bool, thread->object, "interrupted");
}

bool thread_wait(Thread *thread, ThreadStatus status, bool *flag, int64_t deadline)
{
    const struct timespec until = {deadline / SECOND, deadline % SECOND};
    thread_block(thread, status);
    pthread_mutex_lock(&thread->lock);
    while (!(flag && *flag) && !*interrupted(thread) &&
           pthread_cond_clockwait(&thread->woken, &thread->lock, CLOCK_MONOTONIC, &until) == 0)
        continue;
    const bool was_set = flag && *flag;
    if (was_set)
        *flag = false;
    pthread_mutex_unlock(&thread->lock);
    thread_unblock(thread);
    return was_set;
}

void thread_wake(Thread *thread, bool *flag)
{
    pthread_mutex_lock(&thread->lock);
    if (flag)
        *flag = true;
    pthread_mutex_unlock(&thread->lock);
    pthread_cond_signal(&thread->woken);
}

bool thread_throw_if_interrupted(Thread *thread, const char *message)
{
    if (!*interrupted(thread))
        return false;
    *interrupted(thread) = false;
    throw_new(thread, "java/lang/InterruptedException", message ? "%s" : NULL, message);
    return true;
}
