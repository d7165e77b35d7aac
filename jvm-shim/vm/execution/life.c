/* The life of a thread. */
#include "execution/life.h"

#include <gc/gc.h>
#include <stdio.h>
#include <unistd.h>

#include "base/failure.h"
#include "base/symbol.h"
#include "classes/calls.h"
#include "compiled/bridge.h"
#include "heap/heap.h"
#include "heap/string.h"
#include "model/member.h"
#include "model/text.h"
#include "simulation/simulation.h"
#include "speculation/speculation.h"
#include "threads/exception.h"
#include "threads/hash.h"
#include "threads/monitor.h"
#include "threads/wait.h"

/* Compiled code calls no native library, so the two never need that room at once. */
enum { NATIVE_STACK = BRIDGE_NATIVE_STACK, NORMAL_PRIORITY = 5 };

static struct {
    pthread_mutex_t lock;
    pthread_cond_t ended;
    ThreadCounts counts;
    size_t stack_bytes;
    void (*first_body)(Thread *thread);
    Object *main_group; /* Set once speculation is allowed. */
} threads = {.lock = PTHREAD_MUTEX_INITIALIZER, .ended = PTHREAD_COND_INITIALIZER};

static bool spawn(Thread *thread, void *(*run)(void *))
{
    pthread_attr_t attributes;
    pthread_t ignored;
    pthread_attr_init(&attributes);
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    pthread_attr_setstacksize(&attributes, 2 * thread->stack_bytes + NATIVE_STACK);
    const int error = GC_pthread_create(&ignored, &attributes, run, thread);
    pthread_attr_destroy(&attributes);
    return error == 0;
}

/* With the lock held. */
static void count_thread(const Thread *thread, int change)
{
    ThreadCounts *const counts = &threads.counts;
    counts->live += change;
    counts->daemons += thread->is_daemon ? change : 0;
    counts->started += change > 0;
    counts->peak = counts->live > counts->peak ? counts->live : counts->peak;
    pthread_cond_broadcast(&threads.ended);
}

ThreadCounts threads_count(bool resets_peak)
{
    pthread_mutex_lock(&threads.lock);
    if (resets_peak)
        threads.counts.peak = threads.counts.live;
    const ThreadCounts counts = threads.counts;
    pthread_mutex_unlock(&threads.lock);
    return counts;
}

static void begin_life(Thread *thread, Object *object)
{
    thread->object = object;
    thread->is_daemon = FIELD(bool, object, "daemon");
    thread_set_peer(object, thread);
    thread_set_status(thread, THREAD_RUNNABLE);
    pthread_mutex_lock(&threads.lock);
    count_thread(thread, +1);
    pthread_mutex_unlock(&threads.lock);
}

/* Whoever sees that it has ended sees it gone from the counts too. */
static void end_life(Thread *thread)
{
    pthread_mutex_lock(&threads.lock);
    thread_set_status(thread, THREAD_TERMINATED);
    thread_set_peer(thread->object, NULL);
    thread->object = NULL;
    count_thread(thread, -1);
    pthread_mutex_unlock(&threads.lock);
}

bool thread_create_object(Thread *thread, Object *group, const char *name, bool is_daemon)
{
    Class *const class = boot_class(thread, "java/lang/Thread");
    Object *const object = class ? new_object(thread, class) : NULL;
    if (!object)
        return false;
    /* The constructor copies these from the current thread, which is this very one. But first it
     * clears the second. */
    FIELD(int32_t, object, "priority") = NORMAL_PRIORITY;
    FIELD(bool, object, "daemon") = is_daemon;
    begin_life(thread, object);
    call_virtual(thread, object, "<init>",
                 name ? "(Ljava/lang/ThreadGroup;Ljava/lang/String;)V"
                      : "(Ljava/lang/ThreadGroup;Ljava/lang/Runnable;)V",
                 group ? group : threads.main_group, string_new(thread, name));
    FIELD(bool, object, "daemon") = is_daemon;
    return !thread->exception;
}

static void report_uncaught(Thread *thread)
{
    call_exactly(thread, "java/lang/Thread", thread->object, "dispatchUncaughtException",
                 "(Ljava/lang/Throwable;)V", exception_take(thread));
    const Object *const further = exception_take(thread);
    if (further)
        dprintf(STDERR_FILENO,
                "\nException: %s thrown from the UncaughtExceptionHandler in thread \"%s\"\n",
                class_java_name(further->class),
                string_symbol(FIELD(Object *, thread->object, "name")));
}

void thread_finish(Thread *thread)
{
    Object *const object = thread->object;
    if (thread->exception)
        report_uncaught(thread);
    call_exactly(thread, "java/lang/Thread", object, "exit", "()V");
    thread->exception = NULL;
    monitor_enter(thread, object);
    if (thread->speculates)
        speculation_detach(thread);
    thread->speculates = false;
    end_life(thread);
    monitor_notify(thread, object, true);
    monitor_exit(thread, object);
}

static void *run(void *argument)
{
    Thread *const thread = argument;
    thread_set_current(thread);
    thread_resume(thread);
    if (thread->speculates)
        speculation_attach(thread);
    call_virtual(thread, thread->object, "run", "()V");
    thread_finish(thread);
    thread_release(thread);
    return NULL;
}

static bool is_the_programs(const Object *object)
{
    const Object *const group = FIELD(Object *, object, "group");
    return threads.main_group && group && FIELD(Object *, group, "parent") &&
           object->class->name != SYMBOL("jdk/internal/misc/InnocuousThread");
}

void thread_start(Thread *thread, Object *object)
{
    const int64_t wanted = FIELD(int64_t, object, "stackSize");
    if (is_the_programs(object))
        speculation_before_thread_start(thread);
    Thread *const started = thread_acquire(wanted <= 0          ? threads.stack_bytes
                                           : wanted < INT32_MAX ? (size_t)wanted
                                                                : INT32_MAX);
    if (started) {
        begin_life(started, object);
        started->hash_position = spmt_jvm_start_hashes(thread ? &thread->hash_position : NULL);
        started->speculates = is_the_programs(object);
        if (spawn(started, run)) {
            simulation_let_thread_settle();
            return;
        }
        started->speculates = false;
        end_life(started);
        thread_release(started);
    }
    throw_new(thread, "java/lang/OutOfMemoryError",
              "unable to create native thread: possibly out of memory or process/resource limits "
              "reached");
}

static void *run_first(void *argument)
{
    Thread *const thread = argument;
    thread_set_current(thread);
    thread_resume(thread);
    thread->hash_position = spmt_jvm_start_hashes(NULL);
    threads.first_body(thread);
    return NULL;
}

void threads_start(size_t stack_bytes, void (*body)(Thread *thread))
{
    threads.stack_bytes = stack_bytes;
    threads.first_body = body;
    Thread *const thread = thread_acquire(stack_bytes);
    if (!thread || !spawn(thread, run_first))
        vm_fail("cannot start the main thread with a stack of %zu KB", stack_bytes >> 10);
}

void threads_allow_speculation(Thread *main)
{
    threads.main_group = FIELD(Object *, main->object, "group");
    main->speculates = true;
    speculation_attach(main);
}

Thread *thread_attach(const char *name, Object *group, bool is_daemon)
{
    Thread *const thread = thread_acquire(threads.stack_bytes);
    thread_set_current(thread);
    thread_resume(thread);
    if (!thread)
        return NULL;
    thread->hash_position = spmt_jvm_start_hashes(NULL);
    if (thread_create_object(thread, group, name, is_daemon))
        call_virtual(thread, FIELD(Object *, thread->object, "group"), "add",
                     "(Ljava/lang/Thread;)V", thread->object);
    if (!thread->exception)
        return thread;
    thread->exception = NULL;
    thread_detach(thread);
    return NULL;
}

void thread_detach(Thread *thread)
{
    if (thread->object)
        thread_finish(thread);
    thread_release(thread);
    thread_set_current(NULL);
}

void threads_await_daemons_only(void)
{
    thread_pause(thread_current());
    pthread_mutex_lock(&threads.lock);
    while (threads.counts.live > threads.counts.daemons)
        pthread_cond_wait(&threads.ended, &threads.lock);
    pthread_mutex_unlock(&threads.lock);
    thread_resume(thread_current());
}
