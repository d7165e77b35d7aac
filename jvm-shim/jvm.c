/* Stands between a JVM and the runtime, as the runtime's host. */
#include "jvm-shim/deferred.h"
#include "jvm-shim/faults.h"
#include "jvm-shim/names.h"
#include "jvm-shim/state.h"
#include "jvm-shim/threads.h"

#include <spmt/jvm_classes.h>
#include <spmt/jvm_interpreter.h>
#include <spmt/jvm_threads.h>
#include <stdlib.h>

static void *caller(void *frame, const void **site, void *context)
{
    const spmt_host *const vm = &((const spmt_jvm *)context)->config.runtime.host;
    return vm->caller(frame, site, vm->context);
}

static spmt_stop run(spmt_child *task, void **frame, void *worker, void *context)
{
    spmt_jvm *const jvm = context;
    Worker *const ours = jvm->config.linker ? worker : NULL;
    spmt_jvm_child child = {
        .task = task,
        .context = spmt_child_context(task),
        .buffer = spmt_child_buffer(task),
        .identity = NO_IDENTITY,
        .is_alone = !AO_load(&jvm->has_threads),
        .may_publish = true,
        .may_link = true,
        .jvm = jvm,
        .model = jvm->config.model,
        .worker = ours ? ours->of_vm : worker,
        .shim_worker = ours,
        .may_own = !(jvm->config.runtime.without & SPMT_PRIVATE_OBJECTS),
    };
    spmt_child_set_private_objects(task, false); /* Any from an earlier run are shared now. */
    return run_guarded(&child, frame);
}

void spmt_jvm_forget_code(spmt_jvm *jvm)
{
    AO_fetch_and_add1_full(&jvm->era);
}

/* Only the shim's interpreter needs a worker of the shim's own, which takes memory. */
static void *start_worker(void *context)
{
    const spmt_jvm_config *const config = &((const spmt_jvm *)context)->config;
    const spmt_host *const vm = &config->runtime.host;
    if (!config->linker)
        return vm->start_worker(vm->context);
    Worker *const worker = calloc(1, sizeof *worker);
    if (!worker || !vm->start_worker || (worker->of_vm = vm->start_worker(vm->context)))
        return worker;
    free(worker);
    return NULL;
}

static void end_worker(void *ending, void *context)
{
    const spmt_jvm_config *const config = &((const spmt_jvm *)context)->config;
    const spmt_host *const vm = &config->runtime.host;
    Worker *const worker = config->linker ? ending : NULL;
    if (vm->end_worker)
        vm->end_worker(worker ? worker->of_vm : ending, vm->context);
    if (worker && worker->interpreter)
        worker->destroy_interpreter(worker->interpreter);
    free(worker);
}

static void name_site(const void *frame, const void *callee, char *name, size_t size, void *context)
{
    const spmt_jvm_config *const config = &((const spmt_jvm *)context)->config;
    const spmt_host *const vm = &config->runtime.host;
    if (vm->name_site)
        vm->name_site(frame, callee, name, size, vm->context);
    else if (config->model && config->model->describe_frame)
        name_java_site(config->model, frame, callee, name, size);
}

static void name_address(const void *address, char *name, size_t size, void *context)
{
    const spmt_jvm_config *const config = &((const spmt_jvm *)context)->config;
    const spmt_host *const vm = &config->runtime.host;
    if (config->model && config->model->classes && config->model->classes->find_holder)
        name_java_address(config->model, address, name, size);
    if (vm->name_address)
        vm->name_address(address, name, size, vm->context);
}

static bool has_good_model(const spmt_jvm_config *config)
{
    const spmt_jvm_model *const model = config->model;
    if (!model)
        return true;
    const spmt_jvm_classes *const classes = model->classes;
    return model->is_subtype && model->element_type && model->select &&
           (!classes || (classes->describe_class && classes->describe_field &&
                         classes->find_class && classes->class_of_mirror)) &&
           (!config->runtime.host.reports_writes ||
            (classes && classes->kind_of_field && classes->kind_of_array));
}

static bool has_good_linker(const spmt_jvm_config *config)
{
    const spmt_jvm_linker *const linker = config->linker;
    const spmt_layout *const layout = config->runtime.host.layout;
    if (!linker)
        return true;
    return config->model && linker->describe && linker->link && linker->read_frame &&
           linker->write_frame && !config->runtime.host.reports_writes &&
           !(layout && layout->grows_down);
}

static bool is_good(const spmt_jvm_config *config)
{
    return config->run && config->runtime.host.caller && has_good_linker(config) &&
           (!config->threads || (config->threads->try_enter && config->threads->add_entries)) &&
           has_good_model(config);
}

static bool is_library(const void *frame, void *context)
{
    const spmt_jvm_config *const config = &((const spmt_jvm *)context)->config;
    const spmt_host *const vm = &config->runtime.host;
    if (vm->is_library)
        return vm->is_library(frame, vm->context);
    return config->model && config->model->describe_frame && is_java_library(config->model, frame);
}

spmt_status spmt_jvm_create(const spmt_jvm_config *config, spmt_jvm **created)
{
    *created = NULL;
    if (!config || !is_good(config))
        return SPMT_BAD_CONFIG;
    spmt_jvm *const jvm = aligned_alloc(_Alignof(spmt_jvm), sizeof *jvm);
    if (!jvm)
        return SPMT_NO_MEMORY;
    *jvm = (spmt_jvm){.config = *config};
    if (!jvm->config.allocation_limit)
        jvm->config.allocation_limit = 16 << 20;

    spmt_config runtime = config->runtime;
    runtime.host = (spmt_host){
        .caller = caller,
        .run = run,
        .evaluate = evaluate_java,
        .start_worker = config->linker || runtime.host.start_worker ? start_worker : NULL,
        .end_worker = end_worker,
        .name_site = name_site,
        .name_address = name_address,
        .is_library = is_library,
        .reports_writes = runtime.host.reports_writes,
        .has_conservative_collector = runtime.host.has_conservative_collector,
        .context = jvm,
        .layout = runtime.host.layout,
        .effects = &elision_hooks,
    };
    const spmt_status status = spmt_create(&runtime, &jvm->runtime);
    if (status == SPMT_OK)
        *created = jvm;
    else
        free(jvm);
    return status;
}

void spmt_jvm_destroy(spmt_jvm *jvm)
{
    if (jvm)
        spmt_destroy(jvm->runtime);
    free(jvm);
}

spmt_runtime *spmt_jvm_runtime(const spmt_jvm *jvm)
{
    return jvm->runtime;
}

void spmt_jvm_before_thread_start(spmt_jvm *jvm, spmt_parent *parent)
{
    if (AO_load(&jvm->has_threads))
        return;
    AO_store(&jvm->has_threads, true);
    if (parent)
        spmt_abort_children(parent, SPMT_DISMISSED); /* They believe that they are alone. */
}

bool spmt_jvm_has_threads(const spmt_jvm *jvm)
{
    return AO_load(&jvm->has_threads);
}
