/* The Java Native Interface. Objects never move, so a reference is just the object's address. */
#ifndef VM_JNI_ENVIRONMENT_H
#define VM_JNI_ENVIRONMENT_H

#include <jni.h>

#include "threads/thread.h"

extern const struct JNINativeInterface_ jni_functions;
extern JavaVM jni_vm;

static inline JNIEnv *jni_environment(Thread *thread)
{
    return (JNIEnv *)&thread->jni_functions;
}

static inline Thread *jni_thread(JNIEnv *environment)
{
    return (Thread *)((char *)environment - offsetof(Thread, jni_functions));
}

/* Makes a local reference, which keeps `object` alive wherever native code stores it. */
jobject jni_local(JNIEnv *environment, Object *object);

/* Drops the local references made since `thread->local_count` was `count`. */
void jni_pop_locals(Thread *thread, size_t count);

#endif
