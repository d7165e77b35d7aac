/* The table of functions behind a JNIEnv. Each is named as in JNI's specification. */
#include "jni/environment.h"

#include <stdlib.h>

#include "base/failure.h"
#include "base/symbol.h"
#include "classes/arrays.h"
#include "classes/calls.h"
#include "classes/format.h"
#include "classes/initialise.h"
#include "classes/loader.h"
#include "classes/reflect.h"
#include "heap/string.h"
#include "jni/library.h"
#include "model/core.h"
#include "model/member.h"
#include "model/module.h"
#include "model/text.h"
#include "threads/exception.h"
#include "threads/monitor.h"
#include "threads/stack.h"

#include "jni/invocation.h"
#include "jni/members.h"

#pragma GCC diagnostic ignored "-Wunused-parameter" /* The specification fixes the parameters. */

static Class *class_of(jclass mirror)
{
    return mirror_class((Object *)mirror);
}

static jclass mirror_of(const Class *class)
{
    return class ? (jclass) class->mirror : NULL;
}

/* Classes and members. */

static jint GetVersion(JNIEnv *env)
{
    return JNI_VERSION_10;
}

static jclass DefineClass(JNIEnv *env, const char *name, jobject loader, const jbyte *bytes,
                          jsize length)
{
    return mirror_of(loader_define(jni_thread(env), (Definition){.bytes = (const uint8_t *)bytes,
                                                                 .length = length,
                                                                 .name = name ? symbol(name) : NULL,
                                                                 .loader = (Object *)loader}));
}

/* That of the native method's class, or of the class that is loading the library. */
static Object *calling_loader(Thread *thread)
{
    const Frame *const frame = frame_top(&thread->machine);
    if (!frame)
        return call_static(thread, "java/lang/ClassLoader", "getSystemClassLoader",
                           "()Ljava/lang/ClassLoader;")
            .l;
    const Class *const class = frame_method(frame)->class;
    if (class->name != SYMBOL("jdk/internal/loader/NativeLibraries"))
        return class->loader;
    const Object *const from =
        call_static(thread, class->name, "getFromClass", "()Ljava/lang/Class;").l;
    return from ? mirror_class(from)->loader : NULL;
}

static jclass FindClass(JNIEnv *env, const char *name)
{
    Thread *const thread = jni_thread(env);
    if (!format_is_class_name(name)) {
        throw_new(thread, "java/lang/NoClassDefFoundError", "%s", name);
        return NULL;
    }
    Object *const earlier = exception_take(thread);
    Class *const class = loader_load(thread, calling_loader(thread), symbol(name));
    if (!class || !class_initialise(thread, class))
        return NULL;
    thread->exception = earlier;
    return mirror_of(class);
}

static jclass GetSuperclass(JNIEnv *env, jclass class)
{
    return class_is_interface(class_of(class)) ? NULL : mirror_of(class_of(class)->super);
}

static jboolean IsAssignableFrom(JNIEnv *env, jclass class, jclass target)
{
    return class_is_subtype(class_of(class), class_of(target));
}

static jobject GetModule(JNIEnv *env, jclass class)
{
    return (jobject)class_module(class_of(class));
}

static jmethodID find_method(JNIEnv *env, jclass mirror, const char *name, const char *descriptor,
                             uint16_t is_static)
{
    if (!class_initialise(jni_thread(env), class_of(mirror)))
        return NULL;
    Method *const method = name[0] == '<'
                               ? method_declared(class_of(mirror), symbol(name), symbol(descriptor))
                               : method_lookup(class_of(mirror), symbol(name), symbol(descriptor));
    if (method && (method->access & ACC_STATIC) == is_static)
        return (jmethodID)method;
    throw_new(jni_thread(env), "java/lang/NoSuchMethodError", "%s", name);
    return NULL;
}

static jmethodID GetMethodID(JNIEnv *env, jclass class, const char *name, const char *descriptor)
{
    return find_method(env, class, name, descriptor, 0);
}

static jmethodID GetStaticMethodID(JNIEnv *env, jclass class, const char *name, const char *type)
{
    return find_method(env, class, name, type, ACC_STATIC);
}

static jfieldID find_field(JNIEnv *env, jclass mirror, const char *name, const char *descriptor,
                           uint16_t is_static)
{
    if (!class_initialise(jni_thread(env), class_of(mirror)))
        return NULL;
    Field *const field = field_lookup(class_of(mirror), symbol(name), symbol(descriptor));
    if (field && (field->access & ACC_STATIC) == is_static)
        return (jfieldID)field;
    throw_new(jni_thread(env), "java/lang/NoSuchFieldError", "%s", name);
    return NULL;
}

static jfieldID GetFieldID(JNIEnv *env, jclass class, const char *name, const char *descriptor)
{
    return find_field(env, class, name, descriptor, 0);
}

static jfieldID GetStaticFieldID(JNIEnv *env, jclass class, const char *name, const char *type)
{
    return find_field(env, class, name, type, ACC_STATIC);
}

static jmethodID FromReflectedMethod(JNIEnv *env, jobject method)
{
    return (jmethodID)reflected_method((Object *)method);
}

static jfieldID FromReflectedField(JNIEnv *env, jobject field)
{
    return (jfieldID)reflected_field((Object *)field);
}

static jobject ToReflectedMethod(JNIEnv *env, jclass class, jmethodID id, jboolean is_static)
{
    return jni_local(env, reflect_method(jni_thread(env), (Method *)id));
}

static jobject ToReflectedField(JNIEnv *env, jclass class, jfieldID id, jboolean is_static)
{
    return jni_local(env, reflect_field(jni_thread(env), (Field *)id));
}

static jint RegisterNatives(JNIEnv *env, jclass class, const JNINativeMethod *rows, jint count)
{
    for (const JNINativeMethod *row = rows; row < rows + count; row++) {
        Method *const method =
            method_lookup(class_of(class), symbol(row->name), symbol(row->signature));
        if (!method || !(method->access & ACC_NATIVE)) {
            throw_new(jni_thread(env), "java/lang/NoSuchMethodError", "%s", row->name);
            return JNI_ERR;
        }
        if (method->native == library_call)
            library_register(method, row->fnPtr);
    }
    return JNI_OK;
}

static jint UnregisterNatives(JNIEnv *env, jclass mirror)
{
    const Class *const class = class_of(mirror);
    for (unsigned i = 0; i < class->method_count; i++)
        if (class->methods[i].native == library_call)
            library_register(&class->methods[i], NULL);
    return JNI_OK;
}

/* Exceptions. */

static jint Throw(JNIEnv *env, jthrowable exception)
{
    jni_thread(env)->exception = (Object *)exception;
    return JNI_OK;
}

static jint ThrowNew(JNIEnv *env, jclass class, const char *message)
{
    jni_thread(env)->exception = NULL;
    jmethodID id = GetMethodID(env, class, "<init>", message ? "(Ljava/lang/String;)V" : "()V");
    jobject exception = id ? NewObject(env, class, id, string_new(jni_thread(env), message)) : NULL;
    return exception ? Throw(env, exception) : JNI_ERR;
}

static jthrowable ExceptionOccurred(JNIEnv *env)
{
    return jni_local(env, jni_thread(env)->exception);
}

static jboolean ExceptionCheck(JNIEnv *env)
{
    return jni_thread(env)->exception != NULL;
}

static void ExceptionClear(JNIEnv *env)
{
    jni_thread(env)->exception = NULL;
}

static void ExceptionDescribe(JNIEnv *env)
{
    Object *const exception = exception_take(jni_thread(env));
    if (exception)
        call_virtual(jni_thread(env), exception, "printStackTrace", "()V");
    ExceptionClear(env);
}

static void FatalError(JNIEnv *env, const char *message)
{
    vm_fail("fatal error in a native method: %s", message);
}

/* Objects. */

static jobject AllocObject(JNIEnv *env, jclass class)
{
    return jni_local(env, call_new(jni_thread(env), class_of(class)));
}

static jboolean IsSameObject(JNIEnv *env, jobject first, jobject second)
{
    return first == second;
}

static jclass GetObjectClass(JNIEnv *env, jobject object)
{
    return mirror_of(((Object *)object)->class);
}

static jboolean IsInstanceOf(JNIEnv *env, jobject object, jclass class)
{
    return !object || class_is_subtype(((Object *)object)->class, class_of(class));
}

static jint MonitorEnter(JNIEnv *env, jobject object)
{
    monitor_enter(jni_thread(env), (Object *)object);
    return JNI_OK;
}

static jint MonitorExit(JNIEnv *env, jobject object)
{
    if (monitor_exit(jni_thread(env), (Object *)object))
        return JNI_OK;
    throw_new(jni_thread(env), "java/lang/IllegalMonitorStateException", NULL);
    return JNI_ERR;
}

static jint GetJavaVM(JNIEnv *env, JavaVM **vm)
{
    *vm = &jni_vm;
    return JNI_OK;
}

/* Strings. */

static bool is_region(JNIEnv *env, const char *error, jsize start, jsize count, jsize length)
{
    if (start >= 0 && count >= 0 && start <= length - count)
        return true;
    throw_new(jni_thread(env), error, "Array region %d..%lld out of bounds for length %d", start,
              (long long)start + count, length);
    return false;
}

static jstring NewString(JNIEnv *env, const jchar *chars, jsize length)
{
    return jni_local(env, string_from_chars(jni_thread(env), chars, length));
}

static jstring NewStringUTF(JNIEnv *env, const char *text)
{
    return jni_local(env, string_new(jni_thread(env), text));
}

static jsize GetStringLength(JNIEnv *env, jstring string)
{
    return string_length((Object *)string);
}

static bool is_string_region(JNIEnv *env, jstring string, jsize start, jsize count)
{
    return is_region(env, "java/lang/StringIndexOutOfBoundsException", start, count,
                     GetStringLength(env, string));
}

static void GetStringRegion(JNIEnv *env, jstring string, jsize start, jsize count, jchar *chars)
{
    if (is_string_region(env, string, start, count))
        for (jsize i = 0; i < count; i++)
            chars[i] = string_char((Object *)string, start + i);
}

static const jchar *GetStringChars(JNIEnv *env, jstring string, jboolean *is_copy)
{
    jchar *const chars = calloc(GetStringLength(env, string) + (size_t)1, sizeof *chars);
    if (chars)
        GetStringRegion(env, string, 0, GetStringLength(env, string), chars);
    if (is_copy)
        *is_copy = JNI_TRUE;
    return chars;
}

static void ReleaseStringChars(JNIEnv *env, jstring string, const jchar *chars)
{
    free((jchar *)chars);
}

static const char *GetStringUTFChars(JNIEnv *env, jstring string, jboolean *is_copy)
{
    Buffer text = {0};
    string_append(&text, (Object *)string);
    if (is_copy)
        *is_copy = JNI_TRUE;
    return text.bytes;
}

static void ReleaseStringUTFChars(JNIEnv *env, jstring string, const char *text)
{
    free((char *)text);
}

static jsize GetStringUTFLength(JNIEnv *env, jstring string)
{
    const char *const text = GetStringUTFChars(env, string, NULL);
    const jsize length = strlen(text);
    ReleaseStringUTFChars(env, string, text);
    return length;
}

static void GetStringUTFRegion(JNIEnv *env, jstring string, jsize start, jsize count, char *bytes)
{
    Buffer text = {0};
    if (!is_string_region(env, string, start, count))
        return;
    string_append_range(&text, (Object *)string, start, count);
    memcpy(bytes, text.bytes, text.length + 1);
    buffer_free(&text);
}

/* Arrays. */

static jsize GetArrayLength(JNIEnv *env, jarray array)
{
    return array_length((Object *)array);
}

static jobjectArray NewObjectArray(JNIEnv *env, jsize length, jclass class, jobject first)
{
    Object *const array = new_array_of(jni_thread(env), class_of(class), length);
    for (jsize i = 0; array && i < length; i++)
        ARRAY_OBJECTS(array)[i] = (Object *)first;
    return jni_local(env, array);
}

/* NULL with an exception unless the array has all `count` elements. */
static void *region(JNIEnv *env, jarray array, jsize start, jsize count)
{
    const size_t size = ((Object *)array)->class->element_size;
    return is_region(env, "java/lang/ArrayIndexOutOfBoundsException", start, count,
                     GetArrayLength(env, array))
               ? ARRAY_ELEMENTS(char, array) + start * size
               : NULL;
}

static jobject GetObjectArrayElement(JNIEnv *env, jobjectArray array, jsize index)
{
    Object **const element = region(env, array, index, 1);
    return element ? jni_local(env, *element) : NULL;
}

static void SetObjectArrayElement(JNIEnv *env, jobjectArray array, jsize index, jobject value)
{
    Object **const element = region(env, array, index, 1), *const object = (Object *)value;
    if (element && object && !class_is_subtype(object->class, ((Object *)array)->class->component))
        throw_array_store(jni_thread(env), object->class);
    else if (element)
        *element = object;
}

static void *GetPrimitiveArrayCritical(JNIEnv *env, jarray array, jboolean *is_copy)
{
    if (is_copy)
        *is_copy = JNI_FALSE;
    return ARRAY_ELEMENTS(char, array);
}

/* The caller's reference has kept the array alive, and the elements were never a copy. */
static void ReleasePrimitiveArrayCritical(JNIEnv *env, jarray array, void *elements, jint mode)
{
}

/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define DEFINE_ARRAY_FUNCTIONS(Name, type, letter, member)                                         \
    static jarray New##Name##Array(JNIEnv *env, jsize length)                                      \
    {                                                                                              \
        return jni_local(env, new_array_of(jni_thread(env), primitive_class(letter), length));     \
    }                                                                                              \
    static type *Get##Name##ArrayElements(JNIEnv *env, jarray array, jboolean *is_copy)            \
    {                                                                                              \
        return GetPrimitiveArrayCritical(env, array, is_copy);                                     \
    }                                                                                              \
    static void Release##Name##ArrayElements(JNIEnv *env, jarray array, type *elements, jint mode) \
    {                                                                                              \
    }                                                                                              \
    static void Get##Name##ArrayRegion(JNIEnv *env, jarray array, jsize start, jsize count,        \
                                       type *values)                                               \
    {                                                                                              \
        const void *const elements = region(env, array, start, count);                             \
        if (elements && count > 0)                                                                 \
            memcpy(values, elements, count * sizeof(type));                                        \
    }                                                                                              \
    static void Set##Name##ArrayRegion(JNIEnv *env, jarray array, jsize start, jsize count,        \
                                       const type *values)                                         \
    {                                                                                              \
        void *const elements = region(env, array, start, count);                                   \
        if (elements && count > 0)                                                                 \
            memcpy(elements, values, count * sizeof(type));                                        \
    }

JNI_PRIMITIVES(DEFINE_ARRAY_FUNCTIONS)

#define LIST(name) .name = name,
#define LIST_ARRAY_FUNCTIONS(Name, type, letter, member) \
    LIST(New##Name##Array)                               \
    LIST(Get##Name##ArrayElements)                       \
    LIST(Release##Name##ArrayElements) LIST(Get##Name##ArrayRegion) LIST(Set##Name##ArrayRegion)
/* NOLINTEND(bugprone-macro-parentheses) */

/* Direct buffers. */

static jobject NewDirectByteBuffer(JNIEnv *env, void *address, jlong capacity)
{
    return jni_local(env, call_constructor(jni_thread(env), "java/nio/DirectByteBuffer", "(JI)V",
                                           address, (jint)capacity));
}

static bool is_direct_buffer(JNIEnv *env, jobject buffer)
{
    const Class *const direct =
        loader_load(jni_thread(env), NULL, SYMBOL("sun/nio/ch/DirectBuffer"));
    return buffer && direct && class_is_subtype(((Object *)buffer)->class, direct);
}

static void *GetDirectBufferAddress(JNIEnv *env, jobject buffer)
{
    return is_direct_buffer(env, buffer) ? FIELD(void *, (Object *)buffer, "address") : NULL;
}

static jlong GetDirectBufferCapacity(JNIEnv *env, jobject buffer)
{
    return is_direct_buffer(env, buffer) ? FIELD(jint, (Object *)buffer, "capacity") : -1;
}

/* clang-format off */
const struct JNINativeInterface_ jni_functions = {
    LIST(GetVersion) LIST(DefineClass) LIST(FindClass) LIST(GetSuperclass) LIST(IsAssignableFrom)
    LIST(GetModule) LIST(GetMethodID) LIST(GetStaticMethodID) LIST(GetFieldID)
    LIST(GetStaticFieldID) LIST(FromReflectedMethod) LIST(FromReflectedField)
    LIST(ToReflectedMethod) LIST(ToReflectedField) LIST(RegisterNatives) LIST(UnregisterNatives)
    LIST(Throw) LIST(ThrowNew) LIST(ExceptionOccurred) LIST(ExceptionCheck) LIST(ExceptionClear)
    LIST(ExceptionDescribe) LIST(FatalError) LIST(AllocObject) LIST(IsSameObject)
    LIST(GetObjectClass) LIST(IsInstanceOf) LIST(MonitorEnter) LIST(MonitorExit) LIST(GetJavaVM)
    LIST(NewString) LIST(NewStringUTF) LIST(GetStringLength) LIST(GetStringRegion)
    LIST(GetStringChars) LIST(ReleaseStringChars) LIST(GetStringUTFChars)
    LIST(ReleaseStringUTFChars) LIST(GetStringUTFLength) LIST(GetStringUTFRegion)
    LIST(GetArrayLength) LIST(NewObjectArray) LIST(GetObjectArrayElement)
    LIST(SetObjectArrayElement) LIST(GetPrimitiveArrayCritical) LIST(ReleasePrimitiveArrayCritical)
    LIST(NewDirectByteBuffer) LIST(GetDirectBufferAddress) LIST(GetDirectBufferCapacity)
    JNI_PRIMITIVES(LIST_ARRAY_FUNCTIONS)
    JNI_MEMBER_FUNCTIONS
    .GetStringCritical = GetStringChars,   .ReleaseStringCritical = ReleaseStringChars,
    .NewLocalRef = jni_new_local,          .DeleteLocalRef = jni_delete_local,
    .PushLocalFrame = jni_push_frame,      .PopLocalFrame = jni_pop_frame,
    .NewGlobalRef = jni_new_global,        .DeleteGlobalRef = jni_delete_global,
    .NewWeakGlobalRef = jni_new_global,    .DeleteWeakGlobalRef = jni_delete_global,
    .EnsureLocalCapacity = jni_ensure_capacity, .GetObjectRefType = jni_reference_type,
};
/* clang-format on */
