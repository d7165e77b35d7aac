/* The Java Native Interface. */
#ifndef VM_JNI_ENVIRONMENT_H
#define VM_JNI_ENVIRONMENT_H

#include "jni/references.h"

extern const struct JNINativeInterface_ jni_functions;

#endif
