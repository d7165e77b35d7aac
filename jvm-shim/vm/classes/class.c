/* What can be asked of a class without loading another. */
#include "classes/class.h"

#include "classes/class_file.h"
#include "classes/loader.h"
#include "classes/symbol.h"

#include <string.h>

enum { ACC_SUPER = 0x0020, CLASS_FLAGS = 0x7FFF };

bool class_is_subtype_slowly(const Class *class, const Class *target)
{
    if (class_is_interface(target)) {
        for (const Itable *entry = class->itable; entry->interface; entry++)
            if (entry->interface == target)
                return true;
        return false;
    }
    if (target->component)
        return class->component && class_is_subtype(class->component, target->component);
    while (class && class != target)
        class = class->super;
    return class != NULL;
}

bool class_is_cloneable(const Class *class)
{
    return class_is_subtype(class, core.cloneable);
}

bool class_is_record(const Class *class)
{
    return class->access & ACC_FINAL && class->super &&
           class->super->name == SYMBOL("java/lang/Record") &&
           attribute_find(class, class->attributes, "Record");
}

int class_modifiers(const Class *class)
{
    if (class->component)
        return (class_modifiers(class->component) & (ACC_PUBLIC | ACC_PRIVATE | ACC_PROTECTED)) |
               ACC_ABSTRACT | ACC_FINAL;
    const uint8_t *const row = class_inner_row(class);
    return (row ? read_u2(row + 6) : class->access) & CLASS_FLAGS & ~ACC_SUPER;
}

/* A hidden class's name ends in ".0x" and its address, which Java shows with a slash. */
const char *class_java_name(const Class *class)
{
    const char *const dotted = symbol_replacing(class->name, '/', '.');
    const char *const suffix = strchr(class->name, '.');
    if (!suffix)
        return dotted;
    return symbol_print("%.*s/%s", (int)(suffix - class->name), dotted, suffix + 1);
}

const char *class_descriptor(const Class *class)
{
    if (class->primitive)
        return symbol_from(&class->primitive, 1);
    return class->component ? class->name : symbol_print("L%s;", class->name);
}

int method_line(const Method *method, uint32_t bci)
{
    if (method->access & ACC_NATIVE)
        return -2;
    const uint8_t *const table =
        attribute_find(method->class, method_code_attributes(method), "LineNumberTable");
    int line = -1;
    for (uint32_t i = 0, nearest = 0; i < list_length(table); i++) {
        const uint32_t start = list_item(table, 2 * i);
        if (start == bci)
            return list_item(table, 2 * i + 1);
        if (start < bci && start >= nearest) {
            nearest = start;
            line = list_item(table, 2 * i + 1);
        }
    }
    return line;
}
