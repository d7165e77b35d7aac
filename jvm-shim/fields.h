/* Finds fields: all of a class, the one at an address, or one of the JDK's by its name. */
#ifndef JVM_SHIM_FIELDS_H
#define JVM_SHIM_FIELDS_H

#include <spmt/jvm_classes.h>

#include "jvm-shim/known.h"

typedef struct Field {
    const void *holder; /* The class that declares it. NULL if there is no such field. */
    size_t index;
    spmt_jvm_field about;
} Field;

static inline bool can_visit_fields(const spmt_jvm_model *model)
{
    return model->visit_fields || model->classes;
}

/* As the model's `visit_fields`, or from its `classes`. */
bool fields_visit(const spmt_jvm_model *model, const void *type, spmt_jvm_field_visitor *visitor,
                  void *context);

/* The rest needs the model's `classes`. */

/* The field that holds this byte: of an instance of `type`, or with no `object` a static one. */
Field field_holding(const spmt_jvm_model *model, const void *type, const void *object,
                    uintptr_t address);

/* The field that Unsafe means by an offset from `*base`, if that may be used as `type`. For a
 * static field it clears `*base`. */
Field field_at_offset(const spmt_jvm_model *model, const void **base, int64_t offset,
                      spmt_jvm_type type);

/* The class of a reference type's descriptor, as the loader of `user` knows it; or NULL. */
const void *class_of_descriptor(spmt_jvm_child *child, const void *user, const char *descriptor);

/* NULL unless that loader knows the class, and it is initialised. */
const void *initialised_class(spmt_jvm_child *child, void *loader, const char *name);

/* Its address in `object`, which must be of its class. NULL if the class library lacks it. */
void *jdk_field(spmt_jvm_child *child, void *object, KnownField field);

/* The object in a static final field of one of the boot loader's classes, or NULL. */
void *jdk_constant(spmt_jvm_child *child, const char *class_name, const char *name);

#endif
