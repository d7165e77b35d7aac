/* Finds native methods by their mangled names, and calls them through libffi. */
#include "jni/library.h"

#include <ctype.h>
#include <dlfcn.h>
#include <ffi.h>

#include "base/failure.h"
#include "base/permanent.h"
#include "base/symbol.h"
#include "classes/arrays.h"
#include "classes/calls.h"
#include "classes/function.h"
#include "classes/loader.h"
#include "heap/string.h"
#include "jni/border.h"
#include "jni/references.h"
#include "model/core.h"
#include "model/module.h"
#include "model/text.h"
#include "speculation/speculation.h"
#include "threads/exception.h"
#include "threads/wait.h"

static void *libjava;

void library_start(const char *java_home)
{
    libjava = dlopen(symbol_print("%s/lib/libjava.so", java_home), RTLD_LAZY);
    if (!libjava)
        vm_fail("cannot load the JDK's library: %s", dlerror());
}

void *library_java_function(const char *name)
{
    return dlsym(libjava, name);
}

Object *library_platform_string(Thread *thread, const char *text)
{
    jstring (*const convert)(JNIEnv *, const char *) =
        library_java_function("JNU_NewStringPlatform");
    const size_t locals = thread->locals.count;
    Object *const string = (Object *)convert(jni_environment(thread), text);
    jni_pop_locals(thread, locals);
    return string;
}

Object *library_platform_strings(Thread *thread, const char *const *texts, size_t count)
{
    Object *const array = new_array_of(thread, core.string, count);
    for (size_t i = 0; i < count && !thread->exception; i++)
        ARRAY_OBJECTS(array)[i] = library_platform_string(thread, texts[i]);
    return array;
}

static ffi_type *ffi_type_of(char letter)
{
    static ffi_type *const types[PRIMITIVE_COUNT] = {
        &ffi_type_uint8,  &ffi_type_uint16, &ffi_type_float,  &ffi_type_double, &ffi_type_sint8,
        &ffi_type_sint16, &ffi_type_sint32, &ffi_type_sint64, &ffi_type_void,
    };
    return type_is_reference(letter) ? &ffi_type_pointer : types[primitive_of(letter) - primitives];
}

/* Loading a library runs its code too. */
static bool is_foreign(const Method *method)
{
    const Class *const class = method->class;
    return !loader_is_the_jdks(class->loader) || class->package->source ||
           (class->name == SYMBOL("jdk/internal/loader/NativeLibraries") &&
            method->name == SYMBOL("load"));
}

void library_register(Method *method, void *address)
{
    Function *function = NULL;
    if (address) {
        function = permanent_allocate(sizeof *function +
                                      (method->argument_count + 2) * sizeof(ffi_type *));
        function->address = address;
        function->is_foreign = is_foreign(method);
        function->result = *descriptor_result(method->descriptor);
        function->parameters[0] = function->parameters[1] = &ffi_type_pointer;
        unsigned count = 2;
        FOR_EACH_PARAMETER(type, method->descriptor)
        function->parameters[count++] = ffi_type_of(*type);
        ffi_prep_cif(&function->interface, FFI_DEFAULT_ABI, count, ffi_type_of(function->result),
                     function->parameters);
    }
    AO_store_release(&method->binding, (AO_t)function);
}

static void mangle(Thread *thread, Buffer *name, const char *text)
{
    static const char escaped[] = "_;[";
    const Object *const string = string_new(thread, text);
    for (int32_t i = 0; string && i < string_length(string); i++) {
        const uint16_t code = string_char(string, i);
        if (code == '/' || (code < 0x80 && isalnum(code)))
            buffer_append_byte(name, code == '/' ? '_' : code);
        else if (code > 0 && code < 0x80 && strchr(escaped, code))
            buffer_print(name, "_%d", (int)(strchr(escaped, code) - escaped) + 1);
        else
            buffer_print(name, "_0%04x", code);
    }
}

static void *find_function(Thread *thread, Object *loader, const char *name)
{
    void *const address = loader ? NULL : library_java_function(name);
    if (address)
        return address;
    return call_static(thread, "java/lang/ClassLoader", "findNative",
                       "(Ljava/lang/ClassLoader;Ljava/lang/String;)J", loader,
                       string_new(thread, name))
        .l;
}

static bool bind(Thread *thread, Method *method)
{
    const char *const parameters = method->descriptor + 1;
    Buffer name = {0};
    buffer_print(&name, "Java_");
    mangle(thread, &name, symbol_print("%s/%s", method->class->name, method->name));
    void *address = find_function(thread, method->class->loader, name.bytes);
    if (!address) {
        buffer_print(&name, "__");
        mangle(thread, &name,
               symbol_from(parameters, descriptor_result(method->descriptor) - 1 - parameters));
        address = find_function(thread, method->class->loader, name.bytes);
    }
    buffer_free(&name);
    if (address)
        library_register(method, address);
    else if (!thread->exception)
        throw_new(
            thread, "java/lang/UnsatisfiedLinkError", "'%s'",
            descriptor_describe(class_java_name(method->class), method->name, method->descriptor));
    return address != NULL;
}

/* A narrow value lies at the start of its slot only on a little-endian machine. */
_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
               "spmt-java needs a little-endian machine");

typedef struct Invocation {
    Function *function;
    Method *method;
    JNIEnv *environment;
    Slot *arguments;
    Slot result;
} Invocation;

static void invoke(void *context)
{
    Invocation *const call = context;
    call->result = function_call(call->function, call->method, call->environment, call->arguments);
}

Slot library_call(Thread *thread, Method *method, Slot *arguments)
{
    if (!function_of(method) && !bind(thread, method))
        return NO_VALUE;
    Function *const function = function_of(method);
    Invocation call = {function, method, jni_environment(thread), arguments, NO_VALUE};
    const size_t outer_base = thread->local_base;
    thread->local_base = thread->locals.count;
    if (!speculation_is_sole_parent(thread))
        thread_pause(thread);
    thread_set_still(thread, true);
    if (function->is_foreign)
        border_run_outside(thread, invoke, &call);
    else
        invoke(&call);
    thread_resume(thread);
    thread_set_still(thread, false);
    if (type_is_reference(function->result) && !thread->exception)
        call.result.l = jni_object((jobject)call.result.l);
    jni_pop_locals(thread, thread->local_base);
    thread->local_base = outer_base;
    return value_load(function->result, &call.result);
}
