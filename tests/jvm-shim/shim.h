/* Runs the test host's scripts through the shim. */
#ifndef TESTS_JVM_SHIM_SHIM_H
#define TESTS_JVM_SHIM_SHIM_H

#include <check.h>
#include <spmt/jvm_deferred.h>

#include "tests/libspmt/host.h"

enum { ALLOCATION_LIMIT = 1000 };

static spmt_jvm *jvm;
static _Thread_local spmt_jvm_child *self; /* The child that a script is. */

static spmt_stop run_script(spmt_jvm_child *child, void **frame, void *worker, void *context)
{
    self = child;
    return host_run(child->task, frame, worker, context);
}

static void start_shim(void)
{
    const spmt_jvm_config config = {.runtime = host_config((spmt_config){.policy = SPMT_EAGER}),
                                    .run = run_script,
                                    .allocation_limit = ALLOCATION_LIMIT};
    ck_assert_int_eq(spmt_jvm_create(&config, &jvm), SPMT_OK);
    runtime = spmt_jvm_runtime(jvm);
    thread_attach(P);
}

static void end_shim(void)
{
    spmt_detach(P->parent);
    spmt_jvm_destroy(jvm);
}

#endif
