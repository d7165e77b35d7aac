/* The shim's own state. */
#ifndef JVM_SHIM_STATE_H
#define JVM_SHIM_STATE_H

#include <spmt/jvm_child.h>

#include "jvm-shim/known.h"

/* The identity of a child that has allocated nothing. No owner word ever holds it. */
#define NO_IDENTITY UINT32_MAX

/* What the shim gives the runtime as a worker. */
typedef struct spmt_jvm_worker {
    void *of_vm;
    struct Machine *interpreter; /* NULL until the shim first interprets there. */
    void (*destroy_interpreter)(struct Machine *interpreter);
} Worker;

struct spmt_jvm {
    spmt_jvm_config config;
    spmt_runtime *runtime;
    volatile AO_t has_threads;
    volatile AO_t has_owned_range;
    volatile AO_t era;                         /* Of the interpreters' translations. */
    volatile AO_t known_offsets[KNOWN_FIELDS]; /* 0 until one is found. */
    _Alignas(64) volatile AO_t identities_used;
};

#endif
