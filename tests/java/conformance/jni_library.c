/* The native methods of Jni.java. */
#include <jni.h>
#include <pthread.h>

static JavaVM *vm;
static jclass own_class;

JNIEXPORT jdouble Java_Jni_sum(JNIEnv *env, jclass class, jboolean z, jbyte b, jchar c, jshort s,
                               jint i, jlong j, jfloat f, jdouble d, jint i2, jlong j2, jdouble d2)
{
    return d + z + b + c + s + i + j + f + i2 + j2 + d2;
}

JNIEXPORT jbyte Java_Jni_narrow__I(JNIEnv *env, jclass class, jint value)
{
    return (jbyte)value;
}

JNIEXPORT jfloat Java_Jni_narrow__D(JNIEnv *env, jclass class, jdouble value)
{
    return (jfloat)value;
}

JNIEXPORT jstring Java_Jni__000fcber_1fields(JNIEnv *env, jobject self, jstring suffix)
{
    jfieldID real = (*env)->GetFieldID(env, own_class, "real", "D");
    jfieldID total = (*env)->GetStaticFieldID(env, own_class, "total", "J");
    (*env)->SetDoubleField(env, self, real, (*env)->GetDoubleField(env, self, real) * 3);
    (*env)->SetStaticLongField(env, own_class, total,
                               (*env)->GetStaticLongField(env, own_class, total) +
                                   (*env)->GetStringUTFLength(env, suffix));
    const char *const text = (*env)->GetStringUTFChars(env, suffix, NULL);
    jstring copy = (*env)->NewStringUTF(env, text);
    (*env)->ReleaseStringUTFChars(env, suffix, text);
    return copy;
}

JNIEXPORT jintArray Java_Jni_reversed(JNIEnv *env, jclass class, jintArray values)
{
    const jsize length = (*env)->GetArrayLength(env, values);
    jintArray result = (*env)->NewIntArray(env, length);
    jint *const elements = (*env)->GetIntArrayElements(env, values, NULL);
    for (jsize i = 0; i < length; i++)
        (*env)->SetIntArrayRegion(env, result, length - 1 - i, 1, &elements[i]);
    (*env)->ReleaseIntArrayElements(env, values, elements, JNI_ABORT);
    return result;
}

JNIEXPORT jobject Java_Jni_callBack(JNIEnv *env, jclass class, jobject target)
{
    jmethodID describe = (*env)->GetMethodID(env, class, "describe", "(FJC)Ljava/lang/String;");
    const jvalue values[] = {{.f = 2.5F}, {.j = -7}, {.c = 'y'}};
    (*env)->PushLocalFrame(env, 8);
    jobject fresh = (*env)->NewObject(env, class, (*env)->GetMethodID(env, class, "<init>", "()V"));
    jobject results[] = {
        (*env)->CallObjectMethod(env, target, describe, 1.5F, (jlong)1 << 40, 'x'),
        (*env)->CallNonvirtualObjectMethod(env, target, class, describe, 1.5F, (jlong)1 << 40, 'x'),
        (*env)->CallObjectMethodA(env, fresh, describe, values),
    };
    jobject array =
        (*env)->NewObjectArray(env, 3, (*env)->FindClass(env, "java/lang/String"), NULL);
    for (jsize i = 0; i < 3; i++)
        (*env)->SetObjectArrayElement(env, array, i, results[i]);
    return (*env)->PopLocalFrame(env, array);
}

JNIEXPORT void Java_Jni_fail(JNIEnv *env, jclass class, jint how)
{
    jint value;
    if (how == 0)
        (*env)->ThrowNew(env, (*env)->FindClass(env, "java/io/IOException"), "from C");
    else if (how == 1)
        (*env)->CallStaticVoidMethod(env, class,
                                     (*env)->GetStaticMethodID(env, class, "thrower", "()V"));
    else if (how == 2)
        (*env)->FindClass(env, "a/Absent");
    else
        (*env)->GetIntArrayRegion(env, (*env)->NewIntArray(env, 1), 1, 1, &value);
}

JNIEXPORT jobject Java_Jni_buffer(JNIEnv *env, jclass class)
{
    static char bytes[] = {1, 2, 3};
    return (*env)->NewDirectByteBuffer(env, bytes, sizeof bytes);
}

JNIEXPORT jobject Java_Jni_keep(JNIEnv *env, jclass class, jobject next)
{
    static jobject kept;
    jobject last = (*env)->NewLocalRef(env, kept);
    (*env)->DeleteGlobalRef(env, kept);
    kept = (*env)->NewGlobalRef(env, next);
    return last;
}

static void *visit(void *name)
{
    JNIEnv *env;
    (*vm)->AttachCurrentThread(vm, (void **)&env, &(JavaVMAttachArgs){JNI_VERSION_10, name, NULL});
    (*env)->CallStaticVoidMethod(env, own_class,
                                 (*env)->GetStaticMethodID(env, own_class, "visited", "()V"));
    (*vm)->DetachCurrentThread(vm);
    return NULL;
}

JNIEXPORT void Java_Jni_fromNativeThread(JNIEnv *env, jclass class)
{
    pthread_t thread;
    pthread_create(&thread, NULL, visit, "visitor");
    pthread_join(thread, NULL);
}

static jint registered(JNIEnv *env, jclass class)
{
    return (*env)->GetVersion(env);
}

JNIEXPORT jint JNI_OnLoad(JavaVM *loading, void *reserved)
{
    JNIEnv *env;
    vm = loading;
    (*vm)->GetEnv(vm, (void **)&env, JNI_VERSION_10);
    own_class = (*env)->NewGlobalRef(env, (*env)->FindClass(env, "Jni"));
    (*env)->RegisterNatives(env, own_class, &(JNINativeMethod){"registered", "()I", registered}, 1);
    return JNI_VERSION_10;
}
