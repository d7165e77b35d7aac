/* The constant pool, as far as the JDK reads it: for the values of annotations. */
#include "classes/calls.h"
#include "heap/string.h"
#include "invoke/bootstrap.h"
#include "jdk/natives.h"
#include "model/class_file.h"
#include "model/member.h"

NATIVE(get_constant_pool)
{
    if (!CLASS_ARGUMENT(0)->bytes)
        return NO_VALUE;
    Object *const pool = call_constructor(thread, "jdk/internal/reflect/ConstantPool", "()V");
    if (pool)
        FIELD(Object *, pool, "constantPoolOop") = arguments[0].l;
    return slot_object(pool);
}

NATIVE(get_size)
{
    return slot_int(CLASS_ARGUMENT(1)->constant_count);
}

static Slot get_entry(Thread *thread, const Slot *arguments, Tag tag)
{
    Class *const class = CLASS_ARGUMENT(1);
    const int32_t index = arguments[2].i;
    Slot value = NO_VALUE;
    if (constant_tag(class, index) != tag)
        throw_new(thread, "java/lang/IllegalArgumentException",
                  index > 0 && index < class->constant_count ? "Wrong type at constant pool index"
                                                             : "Constant pool index out of bounds");
    else if (tag == CONSTANT_UTF8)
        value.l = string_new(thread, constant_utf8(class, index));
    else
        resolve_constant(thread, class, index, &value);
    return value;
}

#define GETTER(name, tag)                         \
    NATIVE(name)                                  \
    {                                             \
        return get_entry(thread, arguments, tag); \
    }

GETTER(get_utf8, CONSTANT_UTF8)
GETTER(get_int, CONSTANT_INTEGER)
GETTER(get_long, CONSTANT_LONG)
GETTER(get_float, CONSTANT_FLOAT)
GETTER(get_double, CONSTANT_DOUBLE)
GETTER(get_string, CONSTANT_STRING)
GETTER(get_class, CONSTANT_CLASS)

const NativeRow constant_pool_natives[] = {
    {"java/lang/Class", NULL},
    {"getConstantPool", get_constant_pool},

    {"jdk/internal/reflect/ConstantPool", NULL},
    {"getSize0", get_size},
    {"getUTF8At0", get_utf8},
    {"getIntAt0", get_int},
    {"getLongAt0", get_long},
    {"getFloatAt0", get_float},
    {"getDoubleAt0", get_double},
    {"getStringAt0", get_string},
    {"getClassAt0", get_class},
    {NULL, NULL},
};
