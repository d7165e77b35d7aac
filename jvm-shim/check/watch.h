/* Stands between the shim and a VM's hooks, and notices when they break their contracts. */
#ifndef JVM_SHIM_CHECK_WATCH_H
#define JVM_SHIM_CHECK_WATCH_H

#include <spmt/jvm.h>

/* What a check's runs have shown so far. The process that reports it shares this memory. */
typedef struct Findings {
    const char *volatile failure;
    volatile AO_t children_run, children_that_polled;
    uint64_t commits;
    uint64_t digest; /* Of the latest run. */
    bool has_finished;
} Findings;

/* Replaces the hooks in `config` with watched ones, once in a process. A broken contract ends the
 * process. With `aborts_all`, every child is aborted after it has run. */
void watch_hooks(spmt_jvm_config *config, bool aborts_all, Findings *findings);

#endif
