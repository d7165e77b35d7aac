/* What a native method writes, for a VM that `reports_writes`. */
#ifndef JVM_SHIM_WRITES_H
#define JVM_SHIM_WRITES_H

#include <spmt/jvm_natives.h>

/* Call before the child runs the method. */
void note_child_writes(spmt_jvm_child *child, const spmt_jvm_native_method *native,
                       const uint64_t *arguments);

#endif
