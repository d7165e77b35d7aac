/* A Java thread. */
#ifndef VM_THREADS_THREAD_H
#define VM_THREADS_THREAD_H

#include <pthread.h>

#include "interpreter/machine.h"

enum { THREAD_ID_SHIFT = 8 };

/* Lives in memory that the collector scans and never frees. It is reused once its thread ends. */
struct Thread {
    Machine machine;
    Object *exception; /* Being thrown, or NULL. */
    uint32_t id;       /* As it stands in a lock word. */
    Object *object;    /* The java.lang.Thread. */
    size_t stack_bytes;
    bool is_in_use, is_daemon, speculates;
    AO_t has_stack; /* For the collector to scan. */
    Thread *next;   /* Among all that were ever made. */

    pthread_mutex_t lock; /* Guards the next four. */
    pthread_cond_t woken;
    bool is_blocked, is_notified, has_permit;
    Thread *next_waiter; /* In a monitor's wait set, whose mutex guards it. */

    const struct Definition *defining; /* The classes whose supertypes are being loaded. */
    unsigned constant_depth;           /* The dynamic constants being resolved. */

    const void *jni_functions; /* A JNIEnv points here. */
    Object **locals;           /* JNI's local references. */
    size_t local_count, local_capacity;
    size_t local_base; /* Where those of the running native method start. */
};

/* The values of java.lang.Thread.threadStatus. */
typedef enum ThreadStatus {
    THREAD_TERMINATED = 0x002,
    THREAD_RUNNABLE = 0x005,
    THREAD_SLEEPING = 0x0E1,
    THREAD_WAITING = 0x191,
    THREAD_TIMED_WAITING = 0x1A1,
    THREAD_PARKED = 0x291,
    THREAD_TIMED_PARKED = 0x2A1,
    THREAD_BLOCKED = 0x401,
} ThreadStatus;

/* Starts the first thread, which runs `body` and must not return. `stack_bytes` is as for -Xss, and
 * is what later threads get too. */
void threads_start(size_t stack_bytes, void (*body)(Thread *thread));

/* From now on, the threads that the program starts may speculate. */
void threads_allow_speculation(Thread *main);

/* NULL on a thread that runs no Java. */
Thread *thread_current(void);

/* Makes the calling native thread a Java thread. NULL if that fails. Undone by thread_detach. */
Thread *thread_attach(const char *name, bool is_daemon);
void thread_detach(Thread *thread);

/* Gives `thread` a java.lang.Thread. False with an exception in `thread`. */
bool thread_create_object(Thread *thread, Object *group, const char *name, bool is_daemon);

/* Thread.start0: `object` starts to run. */
void thread_start(Thread *thread, Object *object);

/* Reports a pending exception as uncaught, and ends the life of the java.lang.Thread. */
void thread_finish(Thread *thread);

/* Returns once all threads that are left are daemons. */
void threads_await_daemons_only(void);

/* NULL unless it is alive. */
Thread *thread_of(const Object *object);

/* The first of all threads, some of which may not be in use. */
Thread *threads_first(void);

void threads_push_roots(void);

/* The processors that the process may run on. */
int processor_count(void);

#endif
