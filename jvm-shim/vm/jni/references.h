/* JNI's local and global references. Objects never move, so one is just the object's address. */
#ifndef VM_JNI_REFERENCES_H
#define VM_JNI_REFERENCES_H

#include <jni.h>

#include "threads/thread.h"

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

/* The rest are JNI's own functions. */

jobject jni_new_local(JNIEnv *environment, jobject object);
void jni_delete_local(JNIEnv *environment, jobject object);
jint jni_ensure_capacity(JNIEnv *environment, jint capacity);
jint jni_push_frame(JNIEnv *environment, jint capacity);
jobject jni_pop_frame(JNIEnv *environment, jobject result);

/* These serve for weak global references too, which are therefore never cleared. */
jobject jni_new_global(JNIEnv *environment, jobject object);
void jni_delete_global(JNIEnv *environment, jobject object);

jobjectRefType jni_reference_type(JNIEnv *environment, jobject object);

#endif
