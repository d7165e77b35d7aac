/* The part of java.lang.management that ordinary programs use: times, memory and the process. */
#include <gc/gc.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/descriptor.h"
#include "base/options.h"
#include "classes/arrays.h"
#include "classes/calls.h"
#include "classes/loader.h"
#include "jdk/natives.h"
#include "jni/references.h"
#include "model/member.h"
#include "threads/exception.h"

enum { MILLISECOND = 1000000 };

static jlong refuse(JNIEnv *environment)
{
    throw_new(jni_thread(environment), "java/lang/UnsupportedOperationException",
              "spmt-java does not support this part of java.lang.management");
    return 0;
}

static jlong interface_version(UNUSED JNIEnv *environment)
{
    return 0x20030000;
}

/* libmanagement reaches the VM through this table, for all but the natives below. */
JNIEXPORT const void *JVM_GetManagement(void);
const void *JVM_GetManagement(void)
{
    static jlong (*const functions[])(JNIEnv *) = {refuse, refuse, interface_version,
                                                   [3 ... 63] = refuse};
    return functions;
}

NATIVE(declare_support)
{
    *(bool *)known_static(method->class, "currentThreadCpuTimeSupport") = true;
    return NO_VALUE;
}

NATIVE(uptime)
{
    return slot_long((time_now() - options.start_time) / MILLISECOND);
}

NATIVE(start_time)
{
    return slot_long((time_of_day() - (time_now() - options.start_time)) / MILLISECOND);
}

NATIVE(process_id)
{
    return slot_int(getpid());
}

NATIVE(count_threads)
{
    int32_t count = 0;
    for (const Thread *next = threads_first(); next; next = next->next)
        count += next->object != NULL;
    return slot_int(count);
}

/* Only the calling thread's times are declared to be supported. */
NATIVE(cpu_time)
{
    return slot_long(time_by(CLOCK_THREAD_CPUTIME_ID));
}

NATIVE(user_time)
{
    struct rusage used;
    getrusage(RUSAGE_THREAD, &used);
    return slot_long((int64_t)used.ru_utime.tv_sec * SECOND + used.ru_utime.tv_usec * 1000);
}

NATIVE(memory_usage)
{
    const bool of_heap = arguments[1].i;
    GC_word size = 0, unused = 0;
    if (of_heap)
        GC_get_heap_usage_safe(&size, &unused, NULL, NULL, NULL);
    return slot_object(call_constructor(thread, "java/lang/management/MemoryUsage", "(JJJJ)V",
                                        INT64_C(-1), size - unused, size, INT64_C(-1)));
}

NATIVE(empty_array)
{
    const char *const element = descriptor_result(method->descriptor) + 1;
    return slot_object(new_array_of(thread, loader_load_type(thread, NULL, element), 0));
}

const NativeRow management_natives[] = {
    {"sun/management/VMManagementImpl", NULL},
    {"initOptionalSupportFields", declare_support},
    {"getUptime0", uptime},
    {"getStartupTime", start_time},
    {"getProcessId", process_id},
    {"getLiveThreadCount", count_threads},
    {"isThreadCpuTimeEnabled", native_true},
    {"isThreadAllocatedMemoryEnabled", native_nothing},
    {"isThreadContentionMonitoringEnabled", native_nothing},

    {"sun/management/ThreadImpl", NULL},
    {"getThreadTotalCpuTime0", cpu_time},
    {"getThreadUserCpuTime0", user_time},

    {"sun/management/MemoryImpl", NULL},
    {"getMemoryUsage0", memory_usage},
    {"getMemoryPools0", empty_array},
    {"getMemoryManagers0", empty_array},
    {NULL, NULL},
};
