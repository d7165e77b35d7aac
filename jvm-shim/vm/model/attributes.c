/* Reads attributes. */
#include "model/attributes.h"

#include "base/symbol.h"
#include "model/class_file.h"

enum { ACC_SUPER = 0x0020, CLASS_FLAGS = 0x7FFF };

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
