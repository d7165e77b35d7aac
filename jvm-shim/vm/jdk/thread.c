/* java.lang.Thread, and parking. */
#include <sched.h>

#include "base/clock.h"
#include "classes/arrays.h"
#include "execution/life.h"
#include "jdk/natives.h"
#include "threads/exception.h"
#include "threads/monitor.h"
#include "threads/wait.h"

enum { MILLISECOND = 1000000 };

NATIVE(current_thread)
{
    return slot_object(thread->object);
}

NATIVE(start)
{
    thread_start(thread, arguments[0].l);
    return NO_VALUE;
}

NATIVE(yield)
{
    sched_yield();
    return NO_VALUE;
}

NATIVE(sleep_for)
{
    if (arguments[0].j < 0) {
        throw_new(thread, "java/lang/IllegalArgumentException", "timeout value is negative");
        return NO_VALUE;
    }
    thread_wait(thread, THREAD_SLEEPING, NULL, time_after(arguments[0].j, MILLISECOND));
    thread_throw_if_interrupted(thread, "sleep interrupted");
    return NO_VALUE;
}

NATIVE(holds_lock)
{
    return slot_int(require_object(thread, arguments[0].l) &&
                    monitor_is_held(thread, arguments[0].l));
}

NATIVE(get_threads)
{
    Thread *const first = threads_first();
    Object *const all = new_array_of(thread, method->class, first->id >> THREAD_ID_SHIFT);
    int32_t count = 0;
    for (const Thread *next = first; all && next; next = next->next)
        count += (ARRAY_OBJECTS(all)[count] = next->object) != NULL;
    if (all)
        ((Array *)all)->length = count;
    return slot_object(all);
}

/* An interrupt also gives a permit, so that it ends a park that is about to begin. */
static void unpark_thread(const Object *object)
{
    Thread *const target = object ? thread_of(object) : NULL;
    if (target)
        thread_wake(target, &target->has_permit);
}

NATIVE(interrupt)
{
    unpark_thread(arguments[0].l);
    return NO_VALUE;
}

NATIVE(unpark)
{
    unpark_thread(arguments[1].l);
    return NO_VALUE;
}

NATIVE(park)
{
    const bool is_absolute = arguments[1].i;
    int64_t delay = arguments[2].j;
    const bool is_timed = is_absolute || delay != 0;
    if (is_absolute && delay > 0)
        delay -= time_of_day() / MILLISECOND;
    thread_wait(thread, is_timed ? THREAD_TIMED_PARKED : THREAD_PARKED, &thread->has_permit,
                is_timed ? time_after(delay > 0 ? delay : 0, is_absolute ? MILLISECOND : 1)
                         : FOREVER);
    return NO_VALUE;
}

NATIVE(refuse)
{
    throw_new(thread, "java/lang/UnsupportedOperationException",
              "spmt-java does not support Thread.stop, suspend or resume");
    return NO_VALUE;
}

const NativeRow thread_natives[] = {
    {"java/lang/Thread", NULL},
    {"registerNatives", native_nothing},
    {"currentThread", current_thread},
    {"start0", start},
    {"yield", yield},
    {"sleep", sleep_for},
    {"holdsLock", holds_lock},
    {"getThreads", get_threads},
    {"interrupt0", interrupt},
    {"clearInterruptEvent", native_nothing},
    {"setPriority0", native_nothing},
    {"setNativeName", native_nothing},
    {"stop0", refuse},
    {"suspend0", refuse},
    {"resume0", refuse},

    {"jdk/internal/misc/Unsafe", NULL},
    {"park", park},
    {"unpark", unpark},
    {NULL, NULL},
};
