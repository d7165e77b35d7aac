/* Describes the VM's classes to the shim. */
#include <gc/gc.h>
#include <spmt/jvm_classes.h>
#include <stdio.h>

#include "base/symbol.h"
#include "classes/loader.h"
#include "classes/registry.h"
#include "interpreter/link.h"
#include "memory/intern.h"
#include "memory/reference.h"
#include "model/core.h"
#include "model/member.h"
#include "speculation/child.h"
#include "speculation/names.h"
#include "threads/thread.h"

static spmt_jvm_class describe_class(const void *type)
{
    const Class *const class = type;
    return (spmt_jvm_class){
        class->name,  class->super, class->loader, class->field_count, class_is_initialised(class),
        class->mirror};
}

static spmt_jvm_field describe_field(const void *type, size_t index)
{
    const Field *const field = &((const Class *)type)->fields[index];
    const bool is_static = field->access & ACC_STATIC;
    return (spmt_jvm_field){field->name, field->descriptor, is_static,
                            (is_static ? (uintptr_t)field->class->statics : 0) + field->offset};
}

static const void *find_class(void *loader, const char *name, size_t length)
{
    return loader_search(NULL, loader, symbol_from(name, length));
}

static const void *class_of_mirror(const void *object)
{
    return ((const Object *)object)->class == core.class ? mirror_class(object) : NULL;
}

static void *const *find_string(const char *text, int32_t length, void **string)
{
    return (void *const *)intern_find(text, length, (Object **)string);
}

/* The parent may be making the reference just now, so even its peer is read through the buffer. */
static bool find_referent(spmt_jvm_child *shim, void *reference, void ***place)
{
    uint64_t peer;
    if (!spmt_jvm_load(shim, owner_of(reference), &OBJECT_PEER(reference), SPMT_JVM_LONG, &peer))
        return false;
    *place = peer ? (void **)reference_address((void *)peer) : NULL;
    return true;
}

static bool is_hash_position(const void *address)
{
    const Thread *thread = threads_first();
    while (thread && address != &thread->hash_position)
        thread = thread->next;
    return thread != NULL;
}

void name_address(const void *address, char *name, size_t size, void *context)
{
    (void)context;
    if (is_hash_position(address))
        snprintf(name, size, "the next identity hash");
}

/* The object is alive: the child came to it from its parent's frames, or by a reference that its
 * buffer keeps. */
static const void *find_holder(const void *address, const void **type)
{
    const void *const object = is_hash_position(address) ? NULL : GC_base((void *)address);
    for (const Class *class = loader_newest_class(); class && !object && !*type;
         class = class->next) {
        if ((uintptr_t)address - (uintptr_t) class->statics >= class->field_count * sizeof(Slot))
            continue;
        for (size_t i = 0; i < class->field_count; i++) {
            const spmt_jvm_field field = describe_field(class, i);
            if (field.is_static && (uintptr_t)address - field.offset <
                                       spmt_jvm_width(spmt_jvm_type_of(*field.descriptor)))
                *type = class;
        }
    }
    return object;
}

static unsigned kind_of_field(const void *type, size_t index)
{
    return field_kind(&((const Class *)type)->fields[index]);
}

static unsigned kind_of_array(const void *array)
{
    return array_kind(array);
}

const spmt_jvm_classes class_model = {
    .describe_class = describe_class,
    .describe_field = describe_field,
    .find_class = find_class,
    .class_of_mirror = class_of_mirror,
    .find_string = find_string,
    .find_referent = find_referent,
    .find_holder = find_holder,
    .kind_of_field = kind_of_field,
    .kind_of_array = kind_of_array,
};
