/* Boxing, unboxing and widening. */
#include "classes/box.h"

#include "base/descriptor.h"
#include "classes/calls.h"
#include "heap/heap.h"
#include "model/member.h"

bool value_widen(Slot *value, char from, char to)
{
    if (!strchr(primitive_of(from)->widens_to, to))
        return false;
    if (from == to)
        return true;
    const int64_t whole = from == 'J' ? value->j : value->i;
    if (to == 'J')
        value->j = whole;
    else if (to == 'F')
        value->f = (float)whole;
    else if (to == 'D')
        value->d = from == 'F' ? (double)value->f : (double)whole;
    return true;
}

static void *contents(const Object *wrapper)
{
    return (char *)wrapper + known_field_offset(wrapper->class, "value");
}

Object *box(Thread *thread, char type, Slot value)
{
    if (type_is_reference(type))
        return value.l;
    Class *const class = type == 'V' ? NULL : boot_class(thread, primitive_of(type)->wrapper);
    Object *const wrapper = class ? new_object(thread, class) : NULL;
    if (wrapper)
        value_store(type, contents(wrapper), value);
    return wrapper;
}

bool unbox(const Object *object, char type, Slot *value)
{
    const Primitive *const held = object ? primitive_wrapped_by(object->class->name) : NULL;
    if (!held)
        return false;
    *value = value_load(held->letter, contents(object));
    return value_widen(value, held->letter, type);
}
