/* Lays out fields, and builds the vtable and the itable. A vtable holds only methods that classes
 * declare: a call that resolves to an interface's method always goes through the itable. */
#include "classes/link.h"

#include "base/descriptor.h"
#include "base/permanent.h"
#include "base/symbol.h"
#include "model/class_file.h"
#include "model/member.h"
#include "threads/exception.h"

static bool declares_peer(const Class *class)
{
    const char *const name = class->name;
    return !class->loader &&
           (name == SYMBOL("java/lang/Class") || name == SYMBOL("java/lang/Module") ||
            name == SYMBOL("java/lang/invoke/MemberName") ||
            name == SYMBOL("java/lang/ref/Reference"));
}

/* Larger fields come first, so that none needs padding but the first. Returns the end. */
static uint32_t place_fields(Class *class, uint16_t is_static, uint32_t end)
{
    for (uint32_t size = sizeof(Slot); size > 0; size /= 2) {
        for (Field *field = class->fields; field < class->fields + class->field_count; field++) {
            if ((field->access & ACC_STATIC) == is_static &&
                type_size(*field->descriptor) == size) {
                field->offset = (end + size - 1) & -size;
                end = field->offset + size;
            }
        }
    }
    return end;
}

static void lay_out(Class *class)
{
    const uint32_t start = class->super ? class->super->instance_size : sizeof(Object);
    class->instance_size =
        place_fields(class, 0, start + (declares_peer(class) ? sizeof(void *) : 0));
    class->has_peer = declares_peer(class) || (class->super && class->super->has_peer);
    class->statics = permanent_allocate_roots(place_fields(class, ACC_STATIC, 0));
}

static void build_display(Class *class)
{
    const Class *const super = class->super;
    if (super)
        memcpy(class->display, super->display, sizeof class->display);
    class->depth = super ? super->depth + 1 : 0;
    if (class->depth >= CLASS_DISPLAY || class_is_interface(class) || class->component)
        class->depth = CLASS_DISPLAY;
    else
        class->display[class->depth] = class;
}

static bool is_in_tables(const Method *method)
{
    return !(method->access & (ACC_STATIC | ACC_PRIVATE)) && *method->name != '<';
}

static bool overrides(const Method *method, const Method *inherited)
{
    return method->name == inherited->name && method->descriptor == inherited->descriptor &&
           (inherited->access & (ACC_PUBLIC | ACC_PROTECTED) ||
            inherited->class->package == method->class->package);
}

static bool enter_in_vtable(Thread *thread, Class *class, Method *method)
{
    const uint32_t inherited = class->super ? class->super->vtable_length : 0;
    method->table_index = class->vtable_length;
    for (uint32_t i = 0; i < inherited; i++) {
        const Method *const old = class->vtable[i];
        if (!overrides(method, old))
            continue;
        if (old->access & ACC_FINAL) {
            throw_new(thread, "java/lang/IncompatibleClassChangeError",
                      "class %s overrides final method %s.%s%s", class_java_name(class),
                      class_java_name(old->class), old->name, old->descriptor);
            return false;
        }
        class->vtable[i] = method;
        method->table_index = i;
    }
    if (method->table_index == class->vtable_length)
        class->vtable[class->vtable_length++] = method;
    return true;
}

static bool build_vtable(Thread *thread, Class *class)
{
    const Class *const super = class->super;
    class->vtable_length = super ? super->vtable_length : 0;
    class->vtable =
        permanent_allocate((class->vtable_length + class->method_count) * sizeof(Method *));
    if (super)
        memcpy(class->vtable, super->vtable, super->vtable_length * sizeof(Method *));
    for (Method *method = class->methods; method < class->methods + class->method_count; method++) {
        if (class_is_interface(class))
            method->table_index = method - class->methods;
        else if (is_in_tables(method) && !enter_in_vtable(thread, class, method))
            return false;
    }
    return true;
}

static Method *throw_abstract(Thread *thread, Method *method, Slot *arguments)
{
    const Class *const class = method->class;
    if (thread)
        throw_new(thread, "java/lang/AbstractMethodError",
                  "Receiver class %s does not define or inherit an implementation of the resolved "
                  "method 'abstract %s' of %s %s.",
                  class_java_name(arguments[0].l->class),
                  descriptor_describe(NULL, method->name, method->descriptor),
                  class_is_interface(class) ? "interface" : "abstract class",
                  class_java_name(class));
    return NULL;
}

typedef struct Refusal {
    const char *error, *message;
} Refusal;

static Method *throw_refusal(Thread *thread, Method *method, Slot *arguments)
{
    (void)arguments;
    const Refusal *const refusal = (const Refusal *)method->binding;
    if (thread)
        throw_new(thread, refusal->error, "%s", refusal->message);
    return NULL;
}

/* A stand-in for `method` that throws when called. */
static Method *refuse(const Method *method, Refusal refusal)
{
    Method *const thrower =
        method_create(method->class, method->name, method->descriptor, ACC_PUBLIC);
    thrower->binding = (AO_t)permanent_copy(&refusal, sizeof refusal);
    thrower->forward = throw_refusal;
    return thrower;
}

/* The specification's 5.4.6. */
static Method *select_implementation(const Class *class, const Method *wanted)
{
    for (uint32_t i = class->vtable_length; i-- > 0;) {
        Method *const method = class->vtable[i];
        if (method->name != wanted->name || method->descriptor != wanted->descriptor)
            continue;
        if (method->access & ACC_PUBLIC)
            return method;
        return refuse(method, (Refusal){"java/lang/IllegalAccessError",
                                        symbol_print("'%s'", method_describe(method))});
    }
    Method *rival;
    Method *const method = method_of_interfaces(class, wanted->name, wanted->descriptor, &rival);
    if (!rival)
        return method;
    return refuse(method, (Refusal){"java/lang/IncompatibleClassChangeError",
                                    symbol_print("Conflicting default methods: %s.%s %s.%s",
                                                 method->class->name, method->name,
                                                 rival->class->name, rival->name)});
}

static size_t itable_length(const Class *class)
{
    size_t length = 0;
    while (class && class->itable[length].interface)
        length++;
    return length;
}

static void add_interface(Itable *itable, const Class *interface)
{
    while (itable->interface && itable->interface != interface)
        itable++;
    itable->interface = interface;
}

static void add_interfaces_of(Itable *itable, const Class *class)
{
    for (size_t i = 0, length = itable_length(class); i < length; i++)
        add_interface(itable, class->itable[i].interface);
}

static void fill_itable_entry(const Class *class, Itable *entry)
{
    const Class *const interface = entry->interface;
    entry->methods = permanent_allocate(interface->method_count * sizeof(Method *));
    for (unsigned i = 0; i < interface->method_count; i++)
        if (is_in_tables(&interface->methods[i]))
            entry->methods[i] = select_implementation(class, &interface->methods[i]);
}

static void build_itable(Class *class)
{
    size_t most = itable_length(class->super) + 1;
    for (unsigned i = 0; i < class->interface_count; i++)
        most += itable_length(class->interfaces[i]) + 1;
    Itable *const itable = permanent_allocate(most * sizeof *itable);
    for (unsigned i = 0; i < class->interface_count; i++) {
        add_interface(itable, class->interfaces[i]);
        add_interfaces_of(itable, class->interfaces[i]);
    }
    add_interfaces_of(itable, class->super);
    class->itable = itable;
    if (!(class->access & ACC_ABSTRACT))
        for (Itable *entry = itable; entry->interface; entry++)
            fill_itable_entry(class, entry);
}

static bool has_finalizer(const Class *class)
{
    const Method *const own = method_declared(class, SYMBOL("finalize"), SYMBOL("()V"));
    if (own && is_in_tables(own))
        return own->bytecode_length != 1;
    return class->super && class->super->has_finalizer;
}

bool class_link(Thread *thread, Class *class)
{
    for (Method *method = class->methods; method < class->methods + class->method_count; method++)
        if (method->access & ACC_ABSTRACT)
            method->forward = throw_abstract;
    lay_out(class);
    build_display(class);
    if (!build_vtable(thread, class))
        return false;
    build_itable(class);
    class->has_finalizer = has_finalizer(class);
    return true;
}
