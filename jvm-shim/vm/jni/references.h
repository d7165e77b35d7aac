/* JNI's functions on local and global references, for the table in environment.c. */
#ifndef VM_JNI_REFERENCES_H
#define VM_JNI_REFERENCES_H

#include <jni.h>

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
