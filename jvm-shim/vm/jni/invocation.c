/* Attaches and detaches native threads. */
#include "jni/invocation.h"

#include "execution/life.h"
#include "jni/border.h"
#include "jni/references.h"
#include "speculation/speculation.h"
#include "threads/monitor.h"

bool jni_supports(jint version)
{
    return version == JNI_VERSION_1_1 || version == JNI_VERSION_1_2 || version == JNI_VERSION_1_4 ||
           version == JNI_VERSION_1_6 || version == JNI_VERSION_1_8 || version == JNI_VERSION_9 ||
           version == JNI_VERSION_10;
}

static jint get_environment(JavaVM *vm, void **environment, jint version)
{
    (void)vm;
    Thread *const thread = thread_current();
    *environment = thread && jni_supports(version) ? jni_environment(thread) : NULL;
    return *environment ? JNI_OK : thread ? JNI_EVERSION : JNI_EDETACHED;
}

typedef struct Attachment {
    JavaVMAttachArgs arguments;
    bool is_daemon;
} Attachment;

static void attach_inside(void *context)
{
    const Attachment *const wanted = context;
    speculation_before_thread_start(NULL);
    thread_attach(wanted->arguments.name, jni_object(wanted->arguments.group), wanted->is_daemon);
}

/* The arguments of JNI 1.1 were of another type. */
static jint attach(void **environment, const JavaVMAttachArgs *arguments, bool is_daemon)
{
    Attachment wanted = {.is_daemon = is_daemon};
    if (arguments && arguments->version != JNI_VERSION_1_1 && jni_supports(arguments->version))
        wanted.arguments = *arguments;
    if (!thread_current())
        border_run_inside(NULL, attach_inside, &wanted);
    return get_environment(&jni_vm, environment, JNI_VERSION_10) == JNI_OK ? JNI_OK : JNI_ERR;
}

static jint attach_thread(JavaVM *vm, void **environment, void *arguments)
{
    (void)vm;
    return attach(environment, arguments, false);
}

static jint attach_daemon(JavaVM *vm, void **environment, void *arguments)
{
    (void)vm;
    return attach(environment, arguments, true);
}

static void detach_inside(void *context)
{
    Thread *const thread = context;
    for (size_t i = 0; i < thread->entered.count; i++)
        monitor_exit(thread, thread->entered.items[i]);
    thread->entered = (Objects){0};
    jni_pop_locals(thread, 0);
    thread_detach(thread);
}

static jint detach_thread(JavaVM *vm)
{
    (void)vm;
    Thread *const thread = thread_current();
    if (thread && thread->machine.frame)
        return JNI_ERR;
    if (thread)
        border_run_inside(thread, detach_inside, thread);
    return JNI_OK;
}

/* Only the launcher may end the VM. */
static jint refuse_to_destroy(JavaVM *vm)
{
    (void)vm;
    return JNI_ERR;
}

JavaVM jni_vm = &(const struct JNIInvokeInterface_){
    .DestroyJavaVM = refuse_to_destroy,
    .AttachCurrentThread = attach_thread,
    .AttachCurrentThreadAsDaemon = attach_daemon,
    .DetachCurrentThread = detach_thread,
    .GetEnv = get_environment,
};
