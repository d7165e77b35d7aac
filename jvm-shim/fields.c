/* Finds fields: all of a class, the one at an address, or one of the JDK's by its name. */
#include "jvm-shim/fields.h"

#include <string.h>

#include "jvm-shim/state.h"

bool fields_visit(const spmt_jvm_model *model, const void *type, spmt_jvm_field_visitor *visitor,
                  void *context)
{
    if (model->visit_fields)
        return model->visit_fields(type, visitor, context);
    while (type) {
        const spmt_jvm_class class = model->classes->describe_class(type);
        for (size_t i = 0; i < class.field_count; i++) {
            const spmt_jvm_field field = model->classes->describe_field(type, i);
            if (!field.is_static &&
                !visitor(field.offset, spmt_jvm_type_of(*field.descriptor), context))
                return false;
        }
        type = class.super;
    }
    return true;
}

Field field_holding(const spmt_jvm_model *model, const void *type, const void *object,
                    uintptr_t address)
{
    while (type) {
        const spmt_jvm_class class = model->classes->describe_class(type);
        for (size_t i = 0; i < class.field_count; i++) {
            const spmt_jvm_field field = model->classes->describe_field(type, i);
            if (field.is_static == !object &&
                address - (uintptr_t)object - field.offset <
                    spmt_jvm_width(spmt_jvm_type_of(*field.descriptor)))
                return (Field){type, i, field};
        }
        type = object ? class.super : NULL;
    }
    return (Field){0};
}

Field field_at_offset(const spmt_jvm_model *model, const void **base, int64_t offset,
                      spmt_jvm_type type)
{
    const uintptr_t address = (uintptr_t)*base + (uintptr_t)offset;
    Field field = field_holding(model, spmt_jvm_class_of(model, *base), *base, address);
    if (!field.holder) {
        field = field_holding(model, model->classes->class_of_mirror(*base), NULL, address);
        *base = NULL;
    }
    if (!field.holder || (uintptr_t)*base + field.about.offset != address)
        return (Field){0};
    const spmt_jvm_type declared = spmt_jvm_type_of(*field.about.descriptor);
    return spmt_jvm_width(declared) == spmt_jvm_width(type) &&
                   spmt_jvm_is_reference(declared) == spmt_jvm_is_reference(type)
               ? field
               : (Field){0};
}

static const void *find_class(spmt_jvm_child *child, void *loader, const char *name, size_t length)
{
    child->may_hold_lock = true;
    const void *const type = child->model->classes->find_class(loader, name, length);
    child->may_hold_lock = false;
    return type;
}

const void *class_of_descriptor(spmt_jvm_child *child, const void *user, const char *descriptor)
{
    void *const loader = child->model->classes->describe_class(user).loader;
    return *descriptor == 'L' ? find_class(child, loader, descriptor + 1, strlen(descriptor) - 2)
                              : find_class(child, loader, descriptor, strlen(descriptor));
}

const void *initialised_class(spmt_jvm_child *child, void *loader, const char *name)
{
    const void *const type = find_class(child, loader, name, strlen(name));
    return type && child->model->classes->describe_class(type).is_initialised ? type : NULL;
}

/* 0 if there is none: no field lies where an object starts. */
static uintptr_t offset_of(const spmt_jvm_classes *classes, const void *type, const char *name)
{
    const size_t count = type ? classes->describe_class(type).field_count : 0;
    for (size_t i = 0; i < count; i++) {
        const spmt_jvm_field field = classes->describe_field(type, i);
        if (strcmp(field.name, name) == 0)
            return field.offset;
    }
    return 0;
}

void *jdk_field(spmt_jvm_child *child, void *object, KnownField field)
{
    static const struct {
        const char *class_name, *name;
    } names[KNOWN_FIELDS] = {
        [STRING_VALUE] = {"java/lang/String", "value"},
        [STRING_CODER] = {"java/lang/String", "coder"},
        [THROWABLE_MESSAGE] = {"java/lang/Throwable", "detailMessage"},
        [THROWABLE_CAUSE] = {"java/lang/Throwable", "cause"},
        [THROWABLE_TRACE] = {"java/lang/Throwable", "stackTrace"},
        [THROWABLE_SUPPRESSED] = {"java/lang/Throwable", "suppressedExceptions"},
        [NULL_POINTER_STATE] = {"java/lang/NullPointerException", "extendedMessageState"},
        [REFERENCE_REFERENT] = {"java/lang/ref/Reference", "referent"},
        [REFERENCE_QUEUE] = {"java/lang/ref/Reference", "queue"},
        [CLEANABLE_PREVIOUS] = {"jdk/internal/ref/PhantomCleanable", "prev"},
        [CLEANABLE_LIST] = {"jdk/internal/ref/PhantomCleanable", "list"},
    };
    volatile AO_t *const known = &child->jvm->known_offsets[field];
    AO_t offset = AO_load(known);
    if (!offset) {
        const char *const class_name = names[field].class_name;
        offset =
            offset_of(child->model->classes,
                      find_class(child, NULL, class_name, strlen(class_name)), names[field].name);
        AO_store(known, offset);
    }
    return offset ? (char *)object + offset : NULL;
}

void *jdk_constant(spmt_jvm_child *child, const char *class_name, const char *name)
{
    const uintptr_t address =
        offset_of(child->model->classes, initialised_class(child, NULL, class_name), name);
    return address ? (void *)(uintptr_t)spmt_peek((const void *)address, sizeof(void *)) : NULL;
}
