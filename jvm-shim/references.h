/* The native methods of java.lang.ref and of a Cleaner's list, in a child. */
#ifndef JVM_SHIM_REFERENCES_H
#define JVM_SHIM_REFERENCES_H

#include <spmt/jvm_natives.h>

/* False, with no effect, if the parent must do it. It needs `find_referent` among the model's
 * `classes`. */
bool run_on_reference(spmt_jvm_child *child, spmt_jvm_native rule, const uint64_t *arguments,
                      uint64_t *result);

#endif
