/* Makes array classes. */
#include "classes/arrays.h"

#include <string.h>

#include "base/permanent.h"
#include "base/symbol.h"
#include "classes/link.h"
#include "classes/registry.h"
#include "heap/heap.h"
#include "model/core.h"
#include "threads/exception.h"

enum { MAX_DIMENSIONS = 255 };

Class *resolve_array_of(Thread *thread, Class *component)
{
    Class *class = (Class *)AO_load_acquire(&component->array);
    if (class)
        return class;
    if (strspn(component->name, "[") >= MAX_DIMENSIONS) {
        if (thread)
            throw_new(thread, "java/lang/IllegalArgumentException", NULL);
        return NULL;
    }
    class = permanent_allocate(sizeof *class);
    *class = (Class){.name = symbol_print("[%s", class_descriptor(component)),
                     .component = component,
                     .element_size = type_size(component->primitive ? component->primitive : 'L'),
                     .access = (component->access & ACC_PUBLIC) | ACC_ABSTRACT | ACC_FINAL,
                     .super = core.object,
                     .loader = component->loader,
                     .package = component->package,
                     .interface_count = 2,
                     .interfaces = permanent_copy((Class *[]){core.cloneable, core.serializable},
                                                  2 * sizeof(Class *)),
                     .state = CLASS_INITIALISED};
    if (!class_link(thread, class) || !register_class(thread, class))
        return NULL;
    AO_compare_and_swap_release(&component->array, 0, (AO_t) class);
    return (Class *)AO_load_acquire(&component->array);
}

Object *new_array_of(Thread *thread, Class *component, int32_t length)
{
    Class *const class = component ? resolve_array_of(thread, component) : NULL;
    return class ? new_array(thread, class, length) : NULL;
}
