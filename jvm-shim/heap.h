/* A child's own objects. */
#ifndef JVM_SHIM_HEAP_H
#define JVM_SHIM_HEAP_H

#include <spmt/jvm_model.h>

/* It needs the configuration's `model`. */
static inline bool is_own_object(spmt_jvm_child *child, const void *object)
{
    return spmt_jvm_is_private(child, spmt_jvm_owner_of(child, object));
}

/* Makes the private object that holds this byte shared, for the rest of the child's run. */
void share_object(spmt_jvm_child *child, spmt_jvm_owner *owner, const void *inside);

#endif
