/* JNI's invocation interface, through which native threads attach. */
#ifndef VM_JNI_INVOCATION_H
#define VM_JNI_INVOCATION_H

#include <jni.h>
#include <stdbool.h>

extern JavaVM jni_vm;

bool jni_supports(jint version);

#endif
