/* Calls up to MethodHandleNatives, and remembers its answers. */
#include "invoke/bootstrap.h"

#include "base/permanent.h"
#include "classes/arrays.h"
#include "classes/box.h"
#include "classes/calls.h"
#include "classes/loader.h"
#include "classes/reflect.h"
#include "classes/resolve_member.h"
#include "heap/string.h"
#include "invoke/direct.h"
#include "model/core.h"
#include "threads/thread.h"

enum { DEEPEST_CONSTANT = 256 };

#define OBJECT "Ljava/lang/Object;"
#define CLASS "Ljava/lang/Class;"
#define MEMBER_NAME "Ljava/lang/invoke/MemberName;"
#define MEMBER CLASS "I" CLASS "Ljava/lang/String;" OBJECT

static const char natives[] = "java/lang/invoke/MethodHandleNatives";

/* The outcome of linking one instruction. */
typedef struct Linked {
    const struct Linked *next;
    const uint8_t *instruction;
    Linkage linkage;
    Object *error;
} Linked;

static Object *method_type(Thread *thread, const Class *class, const char *descriptor)
{
    Object *const parameters = reflect_parameter_types(thread, class, descriptor);
    const Class *const result =
        parameters ? loader_load_type(thread, class->loader, descriptor_result(descriptor)) : NULL;
    if (!result || !boot_class(thread, "java/lang/invoke/MethodHandle"))
        return NULL;
    return call_static(thread, natives, "findMethodHandleType",
                       "(" CLASS "[" CLASS ")Ljava/lang/invoke/MethodType;", result->mirror,
                       parameters)
        .l;
}

/* A MethodType or a Class. */
static Object *type_object(Thread *thread, const Class *class, const char *descriptor)
{
    return *descriptor == '(' ? method_type(thread, class, descriptor)
                              : reflect_type(thread, class, descriptor);
}

static Object *method_handle(Thread *thread, Class *class, uint16_t index)
{
    MemberName member;
    constant_member_name(class, handle_member(class, index), &member);
    const Class *const owner = resolve_class_of_member(thread, class, handle_member(class, index));
    Object *const type = owner ? type_object(thread, class, member.descriptor) : NULL;
    if (!type)
        return NULL;
    return call_static(thread, natives, "linkMethodHandleConstant",
                       "(" MEMBER ")Ljava/lang/invoke/MethodHandle;", class->mirror,
                       handle_kind(class, index), owner->mirror, string_intern(thread, member.name),
                       type)
        .l;
}

static Site read_site(Class *class, uint16_t index)
{
    const uint8_t *const bytes = constant_bytes(class, index);
    const uint8_t *row = attribute_find(class, class->attributes, "BootstrapMethods") + 2;
    for (unsigned left = read_u2(bytes); left > 0; left--)
        row += 4 + 2 * read_u2(row + 2);
    Site site = {.class = class, .bootstrap = read_u2(row), .arguments = row + 2};
    constant_name_and_type(class, read_u2(bytes + 2), &site.name, &site.descriptor);
    return site;
}

/* NULL if there are none. */
static Object *static_arguments(Thread *thread, const Site *site)
{
    const unsigned count = list_length(site->arguments);
    Object *const array = count ? new_array_of(thread, core.object, count) : NULL;
    for (unsigned i = 0; i < count && !thread->exception; i++) {
        const uint16_t index = list_item(site->arguments, i);
        Slot value;
        if (resolve_constant(thread, site->class, index, &value))
            ARRAY_OBJECTS(array)[i] = box(thread, constant_type(site->class, index), value);
    }
    return array;
}

/* The upcalls for a call site and for a constant differ only in the first's `appendix`. */
static Object *run_bootstrap(Thread *thread, Class *class, uint16_t index, Object *appendix)
{
    const Site site = read_site(class, index);
    Slot bootstrap;
    if (!resolve_constant(thread, class, site.bootstrap, &bootstrap))
        return NULL;
    Object *const type = type_object(thread, class, site.descriptor);
    Object *const arguments = type ? static_arguments(thread, &site) : NULL;
    return call_static(thread, natives, appendix ? "linkCallSite" : "linkDynamicConstant",
                       appendix ? "(" OBJECT "I" OBJECT OBJECT OBJECT OBJECT "[" OBJECT
                                  ")" MEMBER_NAME
                                : "(" OBJECT "I" OBJECT OBJECT OBJECT OBJECT ")" OBJECT,
                       class->mirror, index, bootstrap.l, string_intern(thread, site.name), type,
                       arguments, appendix)
        .l;
}

static Slot dynamic_constant(Thread *thread, Class *class, uint16_t index)
{
    if (thread->constant_depth == DEEPEST_CONSTANT) {
        throw_new(thread, "java/lang/StackOverflowError", NULL);
        return NO_VALUE;
    }
    thread->constant_depth++;
    Slot value = slot_object(run_bootstrap(thread, class, index, NULL));
    thread->constant_depth--;
    if (constant_type(class, index) != 'L')
        unbox(value.l, constant_type(class, index), &value);
    return value;
}

/* A MethodHandle, MethodType or Dynamic entry. */
static bool bootstrap_constant(Thread *thread, Class *class, uint16_t index, Slot *value)
{
    const Slot *known = constant_value(class, index);
    if (!known) {
        if (!thread)
            return false;
        const Tag tag = constant_tag(class, index);
        if (tag == CONSTANT_DYNAMIC)
            *value = dynamic_constant(thread, class, index);
        else if (tag == CONSTANT_METHOD_HANDLE)
            value->l = method_handle(thread, class, index);
        else
            value->l = method_type(thread, class, constant_text(class, index));
        if (thread->exception)
            return false;
        known = constant_settle(
            class, index, memcpy(permanent_allocate_roots(sizeof *value), value, sizeof *value));
    }
    *value = *known;
    return true;
}

static Method *link_directly(Thread *thread, const Site *site)
{
    static const struct {
        const char *class_name, *name;
        Method *(*link)(Thread *thread, const Site *site);
    } known[] = {
        {"java/lang/invoke/LambdaMetafactory", "metafactory", link_lambda},
        {"java/lang/invoke/LambdaMetafactory", "altMetafactory", link_lambda},
        {"java/lang/invoke/StringConcatFactory", "makeConcatWithConstants", link_concatenation},
        {"java/lang/runtime/ObjectMethods", "bootstrap", link_record_method},
    };
    MemberName bootstrap;
    constant_member_name(site->class, handle_member(site->class, site->bootstrap), &bootstrap);
    for (size_t i = 0; i < COUNT_OF(known); i++)
        if (strcmp(bootstrap.class_name, known[i].class_name) == 0 &&
            strcmp(bootstrap.name, known[i].name) == 0)
            return known[i].link(thread, site);
    return NULL;
}

static const Linked *find_linked(AO_t list, const uint8_t *instruction)
{
    const Linked *linked = (const Linked *)list;
    while (linked && linked->instruction != instruction)
        linked = linked->next;
    return linked;
}

/* Records the outcome, unless another thread's came first. Only a LinkageError is final. */
static const Linked *settle(Thread *thread, Class *class, const uint8_t *instruction,
                            Method *method, const Object *appendix)
{
    if (thread->exception && !exception_is(thread, "java/lang/LinkageError"))
        return NULL;
    Linked *const linked = permanent_allocate_roots(sizeof *linked);
    *linked =
        (Linked){.instruction = instruction,
                 .linkage = {DISPATCH_STATIC, method, appendix ? *ARRAY_OBJECTS(appendix) : NULL},
                 .error = thread->exception};
    for (;;) {
        const AO_t list = AO_load_acquire(&class->call_sites);
        const Linked *const earlier = find_linked(list, instruction);
        linked->next = (const Linked *)list;
        if (earlier)
            thread->exception = NULL;
        if (earlier || AO_compare_and_swap_release(&class->call_sites, list, (AO_t)linked))
            return earlier ? earlier : linked;
    }
}

static bool answer(Thread *thread, const Linked *linked, Linkage *linkage)
{
    if (!linked)
        return false;
    if (linked->error && thread && !thread->exception)
        exception_repeat(thread, linked->error);
    *linkage = linked->linkage;
    return !linked->error;
}

bool bootstrap_call_site(Thread *thread, Class *class, const uint8_t *instruction, Linkage *linkage)
{
    const Linked *const linked = find_linked(AO_load_acquire(&class->call_sites), instruction);
    if (linked || !thread)
        return answer(thread, linked, linkage);
    const uint16_t index = read_u2(instruction + 1);
    const Site site = read_site(class, index);
    Method *method = link_directly(thread, &site);
    Object *const appendix =
        method || thread->exception ? NULL : new_array_of(thread, core.object, 1);
    const Object *const invoker = appendix ? run_bootstrap(thread, class, index, appendix) : NULL;
    if (invoker)
        method = OBJECT_PEER(invoker);
    return answer(thread, settle(thread, class, instruction, method, appendix), linkage);
}

bool bootstrap_invoker(Thread *thread, Class *class, const uint8_t *instruction,
                       const Method *method, Linkage *linkage)
{
    const Linked *const linked = find_linked(AO_load_acquire(&class->call_sites), instruction);
    if (linked || !thread)
        return answer(thread, linked, linkage);
    Object *const type = method_type(thread, class, method->descriptor);
    Object *const appendix = new_array_of(thread, core.object, 1);
    const Object *const invoker =
        call_static(thread, natives, "linkMethod", "(" MEMBER "[" OBJECT ")" MEMBER_NAME,
                    class->mirror, REF_INVOKE_VIRTUAL, method->class->mirror,
                    string_intern(thread, method->name), type, appendix)
            .l;
    return answer(
        thread, settle(thread, class, instruction, invoker ? OBJECT_PEER(invoker) : NULL, appendix),
        linkage);
}

bool resolve_constant(Thread *thread, Class *from, uint16_t index, Slot *value)
{
    if (constant_type(from, index) && constant_tag(from, index) > CONSTANT_STRING)
        return bootstrap_constant(thread, from, index, value);
    return resolve_literal(thread, from, index, value);
}
