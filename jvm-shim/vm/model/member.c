/* Looks up fields and methods. */
#include "model/member.h"

#include "base/descriptor.h"
#include "base/failure.h"
#include "base/symbol.h"
#include "model/attributes.h"

Field *field_declared(const Class *class, const char *name, const char *descriptor)
{
    for (Field *field = class->fields; field < class->fields + class->field_count; field++)
        if (field->name == name && (field->descriptor == descriptor || !descriptor))
            return field;
    return NULL;
}

Method *method_declared(const Class *class, const char *name, const char *descriptor)
{
    for (Method *method = class->methods; method < class->methods + class->method_count; method++)
        if (method->name == name && (method->descriptor == descriptor || !descriptor))
            return method;
    return NULL;
}

Field *field_lookup(const Class *class, const char *name, const char *descriptor)
{
    Field *field = field_declared(class, name, descriptor);
    for (unsigned i = 0; !field && i < class->interface_count; i++)
        field = field_lookup(class->interfaces[i], name, descriptor);
    return field || !class->super ? field : field_lookup(class->super, name, descriptor);
}

static Method *inheritable(const Class *interface, const char *name, const char *descriptor)
{
    Method *const method = method_declared(interface, name, descriptor);
    return method && !(method->access & (ACC_PRIVATE | ACC_STATIC)) ? method : NULL;
}

static bool is_maximally_specific(const Class *class, const Method *method)
{
    for (const Itable *entry = class->itable; entry->interface; entry++)
        if (entry->interface != method->class &&
            class_is_subtype(entry->interface, method->class) &&
            inheritable(entry->interface, method->name, method->descriptor))
            return false;
    return true;
}

Method *method_of_interfaces(const Class *class, const char *name, const char *descriptor,
                             Method **rival)
{
    Method *best = NULL;
    *rival = NULL;
    for (const Itable *entry = class->itable; entry->interface; entry++) {
        Method *const method = inheritable(entry->interface, name, descriptor);
        if (!method || !is_maximally_specific(class, method))
            continue;
        if (!best || best->access & ACC_ABSTRACT)
            best = method;
        else if (!(method->access & ACC_ABSTRACT))
            *rival = method;
    }
    return best;
}

Method *method_lookup(const Class *class, const char *name, const char *descriptor)
{
    Method *method = method_declared(class, name, descriptor);
    if (method || *name == '<')
        return method;
    for (const Class *super = class->super; super && !method; super = super->super)
        method = method_declared(super, name, descriptor);
    if (method &&
        (!class_is_interface(class) || (method->access & (ACC_PUBLIC | ACC_STATIC)) == ACC_PUBLIC))
        return method;
    return method_of_interfaces(class, name, descriptor, &method);
}

Method *method_select(const Class *receiver, Method *method)
{
    if (!method_is_virtual(method))
        return method;
    if (!class_is_interface(method->class))
        return receiver->vtable[method->table_index];
    for (const Itable *entry = receiver->itable; entry->interface; entry++)
        if (entry->interface == method->class)
            return entry->methods[method->table_index];
    return NULL;
}

bool field_is_trusted_final(const Field *field)
{
    return field->access & ACC_FINAL &&
           (field->access & ACC_STATIC || field->class->is_hidden || class_is_record(field->class));
}

const char *method_describe(const Method *method)
{
    return descriptor_describe(class_java_name(method->class), method->name, method->descriptor);
}

/* The highest superclass's, since a program's subclass may have a field of the same name. */
uint32_t known_field_offset(const Class *class, const char *name)
{
    uint32_t offset = 0;
    for (const Class *owner = class; owner; owner = owner->super)
        for (const Field *field = owner->fields; field < owner->fields + owner->field_count;
             field++)
            if (!(field->access & ACC_STATIC) && strcmp(field->name, name) == 0)
                offset = field->offset;
    if (offset == 0)
        vm_fail("this JDK's %s has no field %s", class->name, name);
    return offset;
}

void *known_static(const Class *class, const char *name)
{
    const Field *const field = field_declared(class, symbol(name), NULL);
    if (!field)
        vm_fail("this JDK's %s has no field %s", class->name, name);
    return field_address(field, NULL);
}
