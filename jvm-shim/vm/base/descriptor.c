/* Reads descriptors. */
#include "base/descriptor.h"

#include "base/buffer.h"
#include "base/symbol.h"

const Primitive primitives[PRIMITIVE_COUNT] = {
    {'Z', 1, "boolean", "java/lang/Boolean", "Z"}, {'C', 2, "char", "java/lang/Character", "CIJFD"},
    {'F', 4, "float", "java/lang/Float", "FD"},    {'D', 8, "double", "java/lang/Double", "D"},
    {'B', 1, "byte", "java/lang/Byte", "BSIJFD"},  {'S', 2, "short", "java/lang/Short", "SIJFD"},
    {'I', 4, "int", "java/lang/Integer", "IJFD"},  {'J', 8, "long", "java/lang/Long", "JFD"},
    {'V', 0, "void", "java/lang/Void", ""},
};

const Primitive *primitive_of(char letter)
{
    for (size_t i = 0; i < PRIMITIVE_COUNT; i++)
        if (primitives[i].letter == letter)
            return &primitives[i];
    return NULL;
}

const Primitive *primitive_wrapped_by(const char *class_name)
{
    for (size_t i = 0; primitives[i].letter != 'V'; i++)
        if (strcmp(primitives[i].wrapper, class_name) == 0)
            return &primitives[i];
    return NULL;
}

const char *type_class_name(const char *type)
{
    const size_t length = type_skip(type) - type;
    return *type == 'L' ? symbol_from(type + 1, length - 2) : symbol_from(type, length);
}

const char *type_source_name(const char *type)
{
    if (*type == '[')
        return symbol_print("%s[]", type_source_name(type + 1));
    if (*type == 'L')
        return symbol_replacing(type_class_name(type), '/', '.');
    return primitive_of(*type)->name;
}

unsigned descriptor_parameter_count(const char *descriptor)
{
    unsigned count = 0;
    FOR_EACH_PARAMETER(type, descriptor)
    count++;
    return count;
}

const char *descriptor_result(const char *descriptor)
{
    const char *type = descriptor + 1;
    while (*type != ')')
        type = type_skip(type);
    return type + 1;
}

const char *descriptor_describe(const char *class_name, const char *name, const char *descriptor)
{
    Buffer text = {0};
    buffer_print(&text, "%s ", type_source_name(descriptor_result(descriptor)));
    if (class_name)
        buffer_print(&text, "%s.", class_name);
    buffer_print(&text, "%s(", name);
    FOR_EACH_PARAMETER(type, descriptor)
    buffer_print(&text, "%s%s", type == descriptor + 1 ? "" : ", ", type_source_name(type));
    const char *const result = symbol_print("%s)", text.bytes);
    buffer_free(&text);
    return result;
}
