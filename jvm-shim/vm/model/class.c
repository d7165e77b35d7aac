/* What can be asked of a class without loading another. */
#include "model/class.h"

#include <string.h>

#include "base/symbol.h"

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
