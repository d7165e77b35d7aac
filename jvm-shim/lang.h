/* The native methods of java.lang that need the model's `classes`. Each gives NULL, with no effect,
 * if the parent must do it. */
#ifndef JVM_SHIM_LANG_H
#define JVM_SHIM_LANG_H

#include <spmt/jvm_classes.h>

void *lang_intern(spmt_jvm_child *child, void *string);
void *lang_for_name(spmt_jvm_child *child, void *name, void *loader);
void *lang_allocate_instance(spmt_jvm_child *child, const void *mirror);

#endif
