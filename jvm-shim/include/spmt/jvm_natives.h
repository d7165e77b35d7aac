/* Native methods in a child, by the rules of <spmt/jvm_rules.h>. It needs the configuration's
 * `model`.
 *
 * The shim does arraycopy, clone, checksums, streams and Unsafe's accesses, with every check that
 * stale arguments call for. With <spmt/jvm_classes.h> it also does those of strings, classes and
 * references. For any other method that has a rule it asks the model's `run_native`, having made
 * sure of SPMT_JVM_NATIVE_PURE_OF_OBJECTS that no argument is null. */
#ifndef SPMT_JVM_NATIVES_H
#define SPMT_JVM_NATIVES_H

#include <spmt/jvm_model.h>
#include <spmt/jvm_rules.h>

SPMT_BEGIN_DECLS

typedef struct spmt_jvm_native_method {
    const void *method; /* The VM's. */
    spmt_jvm_native rule;
    spmt_jvm_type type;      /* Of what Unsafe accesses. */
    unsigned argument_count; /* With any receiver. A long counts once. */
} spmt_jvm_native_method;

/* As spmt_jvm_native_rule(), and safe from any thread. `class_name` is NULL for a class that is not
 * the boot loader's. */
SPMT_API spmt_jvm_native_method spmt_jvm_describe_native(const void *method, const char *class_name,
                                                         const char *name, const char *descriptor,
                                                         bool is_static);

/* Takes one value for each argument, none of them deferred. Unless this gives SPMT_GO_ON, the child
 * stops before the call, for that cause. */
SPMT_API spmt_stop spmt_jvm_call_native(spmt_jvm_child *child, const spmt_jvm_native_method *native,
                                        const uint64_t *arguments, uint64_t *result);

/* Try this before stopping. If it is true, the call is recorded, and the slot `to`, which holds no
 * argument, is deferred: see <spmt/deferred.h>. */
SPMT_API bool spmt_jvm_defer_native(spmt_jvm_child *child, const spmt_jvm_native_method *native,
                                    const uint64_t *arguments, void *to);

/* For a VM that `reports_writes`: call it before a parent that has children runs any native method.
 * It notes what that may write. If it is true, call spmt_jvm_note_acquire() afterwards. */
SPMT_API bool spmt_jvm_note_native(const spmt_jvm_model *model, spmt_context *context,
                                   const spmt_jvm_native_method *native, const uint64_t *arguments);

/* Whether such a method looks at the stack only in order to throw, so that compiled callers need
 * not write their frames for it. */
static inline bool spmt_jvm_native_is_light(spmt_jvm_native rule)
{
    return rule != SPMT_JVM_NATIVE_UNSAFE_TO_RUN && rule != SPMT_JVM_NATIVE_STACK_TRACE &&
           rule <= SPMT_JVM_NATIVE_CLEAR_REFERENCE;
}

SPMT_END_DECLS

#endif
