/* How a JVM embeds libspmt. docs/embedding.md goes through it hook by hook.
 *
 * The VM keeps its frames as <spmt/frames.h> says. Its threads become parents, and then use
 * spmt_poll(), spmt_join() and spmt_unwind() of <spmt/spmt.h>. It runs children in the shim's
 * interpreter, <spmt/jvm_interpreter.h>, or in one of its own, built on <spmt/jvm_child.h>. Its
 * collector bans them, or finds what they hold, through <spmt/roots.h>. */
#ifndef SPMT_JVM_H
#define SPMT_JVM_H

#include <spmt/spmt.h>

SPMT_BEGIN_DECLS

typedef struct spmt_jvm spmt_jvm;
typedef struct spmt_jvm_child spmt_jvm_child;
typedef struct spmt_jvm_model spmt_jvm_model;     /* In <spmt/jvm_model.h>. */
typedef struct spmt_jvm_linker spmt_jvm_linker;   /* In <spmt/jvm_interpreter.h>. */
typedef struct spmt_jvm_threads spmt_jvm_threads; /* In <spmt/jvm_threads.h>. */

/* The VM numbers its own deferred operations from here. */
enum { SPMT_JVM_FIRST_VM_OPERATION = 1024 };

/* Zero means the default. */
typedef struct spmt_jvm_config {
    /* As for spmt_create(), with two differences in `host`: its `run` is not used, and its
     * `evaluate` is given only the VM's own operations. */
    spmt_config runtime;

    /* As the host's `run`. Required. */
    spmt_stop (*run)(spmt_jvm_child *child, void **frame, void *worker, void *context);

    size_t allocation_limit; /* The bytes that one child may allocate. 16 MiB. */

    /* Both are optional, and must outlive the shim. The second needs the first. */
    const spmt_jvm_model *model;
    const spmt_jvm_linker *linker;

    spmt_jvm_threads *threads; /* Optional, and must outlive the shim. */

    void *reserved[1]; /* Room for later releases. Leave it zero. */
} spmt_jvm_config;

/* Creates the shim and its runtime, as spmt_create() does. `config` is copied. On failure `*jvm` is
 * NULL, and the VM can run without speculation. */
SPMT_API spmt_status spmt_jvm_create(const spmt_jvm_config *config, spmt_jvm **jvm);

/* Every thread must have detached. Accepts NULL. */
SPMT_API void spmt_jvm_destroy(spmt_jvm *jvm);

/* For spmt_attach(), the roots and the statistics. Safe from any thread. */
SPMT_API spmt_runtime *spmt_jvm_runtime(const spmt_jvm *jvm);

/* Call before one of the program's threads starts another; `parent` is the former, or NULL if it is
 * not attached. From then on children keep the Java memory model's promise about final fields. It
 * aborts the children of `parent` alone, so with none call it under spmt_ban_children(). */
SPMT_API void spmt_jvm_before_thread_start(spmt_jvm *jvm, spmt_parent *parent);

/* Whether that has ever been called. Safe from any thread. */
SPMT_API bool spmt_jvm_has_threads(const spmt_jvm *jvm);

/* A second line of defence, for the VM's handler of SIGSEGV and its kin. If the thread is inside
 * `run`, and the child's `may_hold_lock` is not set, this does not return: the child ends with
 * SPMT_STOP_FAULT, and is aborted. So install the handler with SA_NODEFER. */
SPMT_API void spmt_jvm_recover_from_fault(void);

/* Installs such a handler for each of SIGSEGV, SIGBUS and SIGFPE that has none. Any other fault
 * ends the process as it would have. Call it before any child is forked. */
SPMT_API void spmt_jvm_catch_faults(void);

SPMT_END_DECLS

#endif
