/* Reads class files. */
#include "model/class_file.h"

#include "base/permanent.h"
#include "base/symbol.h"
#include "model/code.h"

size_t constant_size(uint8_t tag)
{
    static const uint8_t sizes[] = {
        [CONSTANT_INTEGER] = 4,
        [CONSTANT_FLOAT] = 4,
        [CONSTANT_LONG] = 8,
        [CONSTANT_DOUBLE] = 8,
        [CONSTANT_CLASS] = 2,
        [CONSTANT_STRING] = 2,
        [CONSTANT_FIELD] = 4,
        [CONSTANT_METHOD] = 4,
        [CONSTANT_INTERFACE_METHOD] = 4,
        [CONSTANT_NAME_AND_TYPE] = 4,
        [CONSTANT_METHOD_HANDLE] = 3,
        [CONSTANT_METHOD_TYPE] = 2,
        [CONSTANT_DYNAMIC] = 4,
        [CONSTANT_INVOKE_DYNAMIC] = 4,
    };
    return tag < sizeof sizes ? sizes[tag] : 0;
}

void *constant_settle(const Class *class, uint16_t index, const void *value)
{
    AO_compare_and_swap_release(&class->constants[index].value, 0, (AO_t)value);
    return constant_value(class, index);
}

const char *constant_utf8(const Class *class, uint16_t index)
{
    const char *text = constant_value(class, index);
    if (text || index == 0)
        return text;
    const uint8_t *const bytes = constant_bytes(class, index);
    text = symbol_from((const char *)bytes + 2, read_u2(bytes));
    AO_store_release(&class->constants[index].value, (AO_t)text);
    return text;
}

const char *constant_text(const Class *class, uint16_t index)
{
    return constant_utf8(class, read_u2(constant_bytes(class, index)));
}

Slot constant_number(const Class *class, uint16_t index)
{
    const uint8_t *const bytes = constant_bytes(class, index);
    if (constant_size(constant_tag(class, index)) == 4)
        return slot_int(read_u4(bytes));
    return (Slot){.bits = (uint64_t)read_u4(bytes) << 32 | read_u4(bytes + 4)};
}

void constant_name_and_type(const Class *class, uint16_t index, const char **name,
                            const char **descriptor)
{
    const uint8_t *const bytes = constant_bytes(class, index);
    *name = constant_utf8(class, read_u2(bytes));
    *descriptor = constant_utf8(class, read_u2(bytes + 2));
}

static const uint8_t *attribute_next(const uint8_t *attribute)
{
    return attribute + 6 + read_u4(attribute + 2);
}

const uint8_t *attribute_find(const Class *class, const uint8_t *table, const char *name)
{
    if (!table)
        return NULL;
    const size_t length = strlen(name);
    const uint8_t *attribute = table + 2;
    for (unsigned left = read_u2(table); left > 0; left--, attribute = attribute_next(attribute)) {
        const uint8_t *const text = constant_bytes(class, read_u2(attribute));
        if (read_u2(text) == length && memcmp(text + 2, name, length) == 0)
            return attribute + 6;
    }
    return NULL;
}

const char *attribute_text(const Class *class, const uint8_t *table, const char *name)
{
    const uint8_t *const body = attribute_find(class, table, name);
    return body ? constant_utf8(class, read_u2(body)) : NULL;
}

const uint8_t *attributes_skip(const uint8_t *table)
{
    const uint8_t *attribute = table + 2;
    for (unsigned left = read_u2(table); left > 0; left--)
        attribute = attribute_next(attribute);
    return attribute;
}

const uint8_t *method_code_attributes(const Method *method)
{
    if (!method->bytecode)
        return NULL;
    return method->bytecode + method->bytecode_length + 2 + 8 * method->handler_count;
}

const uint8_t *class_inner_row(const Class *class)
{
    const uint8_t *const table = attribute_find(class, class->attributes, "InnerClasses");
    for (size_t i = 0; i < list_length(table); i++) {
        const uint16_t inner = list_item(table, 4 * i);
        if (constant_value(class, inner) == class || constant_text(class, inner) == class->name)
            return table + 2 + 8 * i;
    }
    return NULL;
}

static const uint8_t *parse_constants(Class *class, const uint8_t *at)
{
    const unsigned count = class->constant_count = read_u2(at);
    Constant *const constants = class->constants = permanent_allocate(count * sizeof *constants);
    at += 2;
    for (unsigned index = 1; index < count; index++) {
        const uint8_t tag = constants[index].tag = *at++;
        constants[index].offset = at - class->bytes;
        at += tag == CONSTANT_UTF8 ? 2U + read_u2(at) : constant_size(tag);
        index += tag == CONSTANT_LONG || tag == CONSTANT_DOUBLE;
    }
    return at;
}

static const uint8_t *parse_fields(Class *class, const uint8_t *at)
{
    class->field_count = read_u2(at);
    class->fields = permanent_allocate(class->field_count * sizeof(Field));
    at += 2;
    for (Field *field = class->fields; field < class->fields + class->field_count; field++) {
        *field = (Field){.class = class,
                         .access = read_u2(at),
                         .name = constant_utf8(class, read_u2(at + 2)),
                         .descriptor = constant_utf8(class, read_u2(at + 4)),
                         .attributes = at + 6};
        at = attributes_skip(field->attributes);
    }
    return at;
}

static void parse_code(Method *method, const uint8_t *code)
{
    method->max_stack = read_u2(code);
    method->max_locals = read_u2(code + 2);
    method->bytecode_length = read_u4(code + 4);
    method->bytecode = code + 8;
    const uint8_t *at = method->bytecode + method->bytecode_length;
    method->handler_count = read_u2(at);
    if (method->handler_count == 0)
        return;
    Handler *const handlers = permanent_allocate(method->handler_count * sizeof *handlers);
    at += 2;
    for (unsigned i = 0; i < method->handler_count; i++, at += 8)
        handlers[i] = (Handler){read_u2(at), read_u2(at + 2), read_u2(at + 4), read_u2(at + 6)};
    method->handlers = handlers;
}

static const uint8_t *skip_annotation(const uint8_t *annotation);

static const uint8_t *skip_element_value(const uint8_t *value)
{
    if (*value == '@')
        return skip_annotation(value + 1);
    const uint8_t *next = value + (*value == 'e' ? 5 : 3);
    for (unsigned left = *value == '[' ? read_u2(value + 1) : 0; left > 0; left--)
        next = skip_element_value(next);
    return next;
}

static const uint8_t *skip_annotation(const uint8_t *annotation)
{
    const uint8_t *next = annotation + 4;
    for (unsigned left = read_u2(annotation + 2); left > 0; left--)
        next = skip_element_value(next + 2);
    return next;
}

static void parse_annotations(Method *method)
{
    const Class *const class = method->class;
    const uint8_t *at = attribute_find(class, method->attributes, "RuntimeVisibleAnnotations");
    unsigned left = list_length(at);
    for (at += left ? 2 : 0; left > 0; left--, at = skip_annotation(at)) {
        const char *const type = constant_utf8(class, read_u2(at));
        method->is_hidden |= type == SYMBOL("Ljdk/internal/vm/annotation/Hidden;");
        method->is_caller_sensitive |= type == SYMBOL("Ljdk/internal/reflect/CallerSensitive;");
    }
}

static void describe_method(Method *method, Class *class, const char *name, const char *descriptor,
                            uint16_t access)
{
    method->code = interpreter_first_code();
    method->class = class;
    method->name = name;
    method->descriptor = descriptor;
    method->access = access;
    method->argument_count = descriptor_parameter_count(descriptor) + !(access & ACC_STATIC);
    method->is_hidden = class->is_hidden;
}

Method *method_create(Class *class, const char *name, const char *descriptor, uint16_t access)
{
    Method *const method = permanent_allocate(sizeof *method);
    describe_method(method, class, name, descriptor, access);
    return method;
}

static const uint8_t *parse_methods(Class *class, const uint8_t *at, bool privileged)
{
    class->method_count = read_u2(at);
    class->methods = permanent_allocate(class->method_count * sizeof(Method));
    at += 2;
    for (Method *method = class->methods; method < class->methods + class->method_count; method++) {
        const char *const name = constant_utf8(class, read_u2(at + 2));
        describe_method(method, class, name, constant_utf8(class, read_u2(at + 4)),
                        name == SYMBOL("<clinit>") ? ACC_STATIC : read_u2(at));
        method->attributes = at + 6;
        const uint8_t *const code = attribute_find(class, method->attributes, "Code");
        if (code)
            parse_code(method, code);
        if (privileged && read_u2(method->attributes) > (code != NULL))
            parse_annotations(method);
        at = attributes_skip(method->attributes);
    }
    return at;
}

const uint8_t *class_file_parse(Class *class, bool privileged)
{
    class->version = read_u2(class->bytes + 6);
    const uint8_t *const header = parse_constants(class, class->bytes + 8);
    class->access = read_u2(header);
    if (class_is_interface(class))
        class->access |= ACC_ABSTRACT;
    class->name = constant_text(class, read_u2(header + 2));
    class->interface_count = read_u2(header + 6);
    const uint8_t *const methods = parse_fields(class, header + 8 + 2 * class->interface_count);
    class->attributes = parse_methods(class, methods, privileged);
    return header + 2;
}

bool constant_member_name(const Class *class, uint16_t index, MemberName *member)
{
    const Tag tag = constant_tag(class, index);
    const bool is_dynamic = tag == CONSTANT_INVOKE_DYNAMIC;
    if (!is_dynamic && (tag < CONSTANT_FIELD || tag > CONSTANT_INTERFACE_METHOD))
        return false;
    const uint8_t *const bytes = constant_bytes(class, index);
    member->class_name = is_dynamic ? NULL : constant_text(class, read_u2(bytes));
    constant_name_and_type(class, read_u2(bytes + 2), &member->name, &member->descriptor);
    return true;
}

char constant_type(const Class *class, uint16_t index)
{
    const Tag tag = constant_tag(class, index);
    if (tag == CONSTANT_DYNAMIC) {
        const char *name, *type;
        constant_name_and_type(class, read_u2(constant_bytes(class, index) + 2), &name, &type);
        return *type == '[' ? 'L' : *type;
    }
    if (tag >= CONSTANT_INTEGER && tag <= CONSTANT_STRING)
        return "IFJDLL"[tag - CONSTANT_INTEGER];
    return tag == CONSTANT_METHOD_HANDLE || tag == CONSTANT_METHOD_TYPE ? 'L' : 0;
}
