/* Drives a child: the slow paths, and the instructions that meet a deferred slot. */
#include <spmt/jvm_interpreter.h>

#include <assert.h>
#include <spmt/jvm_names.h>
#include <spmt/jvm_tracking.h>
#include <stdlib.h>

#include "jvm-shim/interpreter/frames.h"
#include "jvm-shim/interpreter/translate.h"
#include "jvm-shim/state.h"

enum { MOST_NATIVE_ARGUMENTS = 8 };

static void *as_object(uint64_t bits)
{
    return (void *)(uintptr_t)bits;
}

static spmt_stop next_if(Machine *machine, bool is_done, spmt_stop otherwise)
{
    machine->top->ip += is_done;
    return is_done ? SPMT_GO_ON : otherwise;
}

static bool is_deferred(const Machine *machine, size_t slot)
{
    return spmt_is_deferred(machine->child->task, &machine->top->slots[slot]);
}

static bool has_deferred(const Machine *machine, size_t first, size_t end)
{
    while (first < end && !is_deferred(machine, first))
        first++;
    return first < end;
}

/* What names the instruction in hand, on every worker alike. */
static const void *site_of(const Activation *top)
{
    return top->code->about.bytecode + top->ip->point->bci;
}

static spmt_stop enter_fragment(Machine *machine)
{
    Activation *const top = machine->top;
    const Instruction *const stub = top->ip;
    const Instruction *const fragment =
        translate(&machine->cache, top->code, stub->point->bci, stub->point->depth);
    if (!fragment)
        return SPMT_STOP_LINKAGE;
    if (stub->referrer)
        *stub->referrer = fragment;
    top->ip = fragment;
    return SPMT_GO_ON;
}

/* Monitors and volatile fields. */

static bool use_monitor(const Machine *machine, size_t slot, bool is_entry)
{
    spmt_jvm_child *const child = machine->child;
    void *const object = is_deferred(machine, slot) ? NULL : as_object(machine->top->slots[slot]);
    return object && machine->cache.linker->use_monitor &&
           spmt_jvm_may_synchronise(child, spmt_jvm_owner_of(child, object)) &&
           (is_entry || spmt_jvm_may_release(child)) &&
           machine->cache.linker->use_monitor(child, object, is_entry);
}

static spmt_stop return_locked(Machine *machine)
{
    if (machine->top->code->about.is_static || !use_monitor(machine, 0, false))
        return SPMT_STOP_SYNCHRONISATION;
    const spmt_stop stop = frames_return(machine);
    return stop == SPMT_GO_ON || use_monitor(machine, 0, true) ? stop : SPMT_STOP_FAULT;
}

static bool may_use_volatile(const Machine *machine, const Instruction *access)
{
    spmt_jvm_child *const child = machine->child;
    const Access kind = op_access(access->op);
    if (kind == GET_STATIC || kind == PUT_STATIC)
        return kind == GET_STATIC && spmt_jvm_may_read_volatile(child, NULL);
    const void *const object = as_object(machine->top->slots[access->b]);
    if (is_deferred(machine, access->b) || !object)
        return false;
    const spmt_jvm_owner *const owner = spmt_jvm_owner_of(child, object);
    return kind == GET ? spmt_jvm_may_read_volatile(child, owner)
                       : spmt_jvm_may_synchronise(child, owner) &&
                             !is_deferred(machine, access->a) && spmt_jvm_may_release(child);
}

/* Arrays of arrays. */

static void *allocate_arrays(spmt_jvm_child *child, const void *type, const uint64_t *lengths,
                             size_t dimensions)
{
    const spmt_jvm_model *const model = child->model;
    const int32_t length = (int32_t)*lengths;
    char *const array = model->allocate(child, type, length, NULL);
    const void *component = NULL;
    model->element_type(type, &component);
    for (int32_t i = 0; array && dimensions > 1 && i < length; i++) {
        const void *const row = allocate_arrays(child, component, lengths + 1, dimensions - 1);
        if (!row || !spmt_jvm_store(child, spmt_jvm_owner_of(child, array),
                                    array + model->elements_offset + i * sizeof row,
                                    SPMT_JVM_REFERENCE, (uintptr_t)row))
            return NULL;
    }
    return array;
}

static spmt_stop new_multi_array(Machine *machine, uint64_t *slots, const Instruction *ip)
{
    if (has_deferred(machine, ip->a, ip->c))
        return SPMT_STOP_UNKNOWN_VALUE;
    for (size_t slot = ip->a; slot < ip->c; slot++) {
        if ((int32_t)slots[slot] < 0)
            return SPMT_STOP_EXCEPTION;
    }
    const void *const array =
        machine->child->model->allocate
            ? allocate_arrays(machine->child, ip->type, &slots[ip->a], ip->c - ip->a)
            : NULL;
    if (array)
        slots[ip->a] = (uintptr_t)array;
    return next_if(machine, array != NULL, SPMT_STOP_MEMORY);
}

/* Calls. */

static spmt_stop call_native(Machine *machine, const Instruction *ip, const Code *code)
{
    spmt_jvm_descriptor descriptor;
    if (code->native.rule == SPMT_JVM_NATIVE_UNSAFE_TO_RUN ||
        code->native.argument_count > MOST_NATIVE_ARGUMENTS ||
        !spmt_jvm_parse_descriptor(ip->call->descriptor, &descriptor))
        return SPMT_STOP_UNSAFE;
    uint64_t *const slots = machine->top->slots;
    uint64_t arguments[MOST_NATIVE_ARGUMENTS], result = 0;
    const size_t receivers = !code->about.is_static;
    for (size_t i = 0, slot = ip->a; i < code->native.argument_count; i++) {
        if (is_deferred(machine, slot))
            return SPMT_STOP_UNKNOWN_VALUE;
        arguments[i] = slots[slot];
        slot += i < receivers ? 1 : spmt_jvm_words(descriptor.parameters[i - receivers]);
    }
    const spmt_stop stop = spmt_jvm_call_native(machine->child, &code->native, arguments, &result);
    if (stop == SPMT_GO_ON && descriptor.result != 'V') {
        slots[ip->a] = result;
        spmt_undefer(machine->child->task, &slots[ip->a]);
    }
    return next_if(machine, stop == SPMT_GO_ON, stop);
}

/* Deferred arguments stay where they are, as the callee's locals. */
static spmt_stop enter(Machine *machine, const Instruction *ip, const Code *code)
{
    spmt_context *const context = machine->child->context;
    uint64_t *const slots = &machine->top->slots[ip->a];
    if (!code->about.bytecode)
        return call_native(machine, ip, code);
    if (!machine_has_room(machine, machine->top, slots, code, context->frames.limit))
        return SPMT_STOP_STACK_FULL;
    if (code->about.is_synchronized &&
        (code->about.is_static || !use_monitor(machine, ip->a, true)))
        return SPMT_STOP_SYNCHRONISATION;
    *++machine->top = (Activation){code, slots, code->entry, NULL};
    return spmt_child_poll_is_due(context, true) ? frames_poll(machine, true) : SPMT_GO_ON;
}

static spmt_stop call_on_deferred(Machine *machine, uint64_t *slots, const Instruction *ip)
{
    const Code *const code = cache_find(&machine->cache, ip->call->method);
    if (!code || !spmt_jvm_track_receiver(machine->child, &slots[ip->a], ip->call->method,
                                          ip->op == OP_CALL_VIRTUAL, site_of(machine->top)))
        return SPMT_STOP_UNKNOWN_VALUE;
    return enter(machine, ip, code);
}

static spmt_stop call(Machine *machine, uint64_t *slots, const Instruction *ip)
{
    const spmt_jvm_model *const model = machine->child->model;
    if (ip->op != OP_CALL_STATIC && is_deferred(machine, ip->a))
        return call_on_deferred(machine, slots, ip);
    if (ip->op != OP_CALL_STATIC && !slots[ip->a])
        return SPMT_STOP_EXCEPTION;
    Call *const record = ip->call;
    const void *const class =
        ip->op == OP_CALL_VIRTUAL ? spmt_jvm_class_of(model, as_object(slots[ip->a])) : NULL;
    if (record->code && record->receiver_class == class)
        return enter(machine, ip, record->code);

    const void *const method = class ? model->select(class, record->method) : record->method;
    const Code *const code = method ? cache_find(&machine->cache, method) : NULL;
    if (!code)
        return method ? SPMT_STOP_LINKAGE : SPMT_STOP_EXCEPTION;
    record->receiver_class = class;
    record->code = code->about.bytecode && !code->about.is_synchronized ? code : NULL;
    return enter(machine, ip, code);
}

static spmt_stop run_slowly(Machine *machine)
{
    uint64_t *const slots = machine->top->slots;
    const Instruction *const ip = machine->top->ip;
    switch (ip->op) {
    case OP_CALL_STATIC ... OP_CALL_VIRTUAL:
        return call(machine, slots, ip);
    case OP_RETURN:
        return frames_return(machine);
    case OP_RETURN_LOCKED:
        return return_locked(machine);
    case OP_TRANSLATE:
        return enter_fragment(machine);
    case OP_VOLATILE:
        return next_if(machine, may_use_volatile(machine, ip + 1), SPMT_STOP_SYNCHRONISATION);
    case OP_MONITOR:
        return next_if(machine, use_monitor(machine, ip->b, ip->constant),
                       SPMT_STOP_SYNCHRONISATION);
    case OP_NEW_MULTI_ARRAY:
        return new_multi_array(machine, slots, ip);
    default:
        assert(ip->op == OP_STOP);
        return (spmt_stop)ip->constant;
    }
}

/* Deferred values. */

static spmt_jvm_access describe_access(const Activation *top)
{
    const Instruction *const ip = top->ip;
    const Access access = op_access(ip->op);
    return (spmt_jvm_access){
        .type = (spmt_jvm_type)((ip->op - OP_GET_BYTE) / ACCESS_COUNT),
        .is_store = access % 2,
        .value = &top->slots[ip->a],
        .object = access == GET_STATIC || access == PUT_STATIC ? NULL : &top->slots[ip->b],
        .index = access >= LOAD ? &top->slots[ip->c] : NULL,
        .offset = ip->offset,
        .site = site_of(top)};
}

static const void *second_operand(const uint64_t *slots, const Instruction *ip)
{
    return ip->op < OP_IADD ? NULL : ip->op < OP_IADD_K ? &slots[ip->c] : &ip->constant;
}

/* Whether the load is that of `x = x op y`, and neither value has another use. A fragment ends with
 * a jump, so an instruction that goes on has another after it. */
static bool starts_update(const Code *code, const Instruction *load)
{
    const Instruction *const add = load + 1, *const store = load + 2;
    const Access access = op_access(load->op);
    if (load->a < code->first_operand || add->op >= OP_GET_BYTE || add->op < OP_IADD ||
        add->a != load->a || add->b != load->a || store->op != load->op + 1)
        return false;
    return store->a == load->a && store->point->bci == add->point->bci + 1 &&
           store->offset == load->offset &&
           (access == GET_STATIC || (store->b == load->b && load->b != load->a)) &&
           (access != LOAD || (store->c == load->c && load->c != load->a));
}

static spmt_stop track_refusal(Machine *machine)
{
    Activation *const top = machine->top;
    const spmt_jvm_access load = describe_access(top);
    if (load.is_store)
        return SPMT_STOP_BUFFER_FULL;
    if (starts_update(top->code, top->ip) &&
        spmt_jvm_track_update(machine->child, &load, op_operation(top->ip[1].op),
                              second_operand(top->slots, top->ip + 1))) {
        top->ip += 3;
        return SPMT_GO_ON;
    }
    return next_if(machine, spmt_jvm_track_refused_load(machine->child, &load),
                   SPMT_STOP_BUFFER_FULL);
}

static spmt_jvm_tracking track(const Machine *machine, uint64_t *slots, const Instruction *ip)
{
    spmt_jvm_child *const child = machine->child;
    uint64_t *const a = &slots[ip->a], *const b = &slots[ip->b];
    if (ip->op < OP_GET_BYTE)
        return spmt_jvm_track_operation(child, op_operation(ip->op), a, b,
                                        second_operand(slots, ip), site_of(machine->top));
    if (op_is_access(ip->op)) {
        const spmt_jvm_access access = describe_access(machine->top);
        return spmt_jvm_track_access(child, &access);
    }
    switch (ip->op) {
    case OP_MOVE:
        return spmt_jvm_track_move(child, a, b);
    case OP_SWITCH:
    case OP_NEW_ARRAY:
        return spmt_jvm_track_int(child, b, site_of(machine->top));
    case OP_LENGTH:
        return spmt_jvm_track_question(child, SPMT_JVM_ARRAYLENGTH, a, b, NULL);
    case OP_CHECK_CAST:
        return spmt_jvm_track_question(child, SPMT_JVM_CHECKCAST, a, b, ip->type);
    case OP_INSTANCE_OF:
        return spmt_jvm_track_question(child, SPMT_JVM_INSTANCEOF, a, b, ip->type);
    case OP_SHUFFLE:
        return has_deferred(machine, ip->a, ip->c) ? SPMT_JVM_BLOCKED : SPMT_JVM_RUN;
    default:
        return SPMT_JVM_RUN;
    }
}

static bool writes_a(unsigned op)
{
    if (op < OP_GET_BYTE)
        return op_operation(op) < SPMT_JVM_IEQ;
    if (op_is_access(op))
        return op_access(op) % 2 == 0;
    return op == OP_MOVE || op == OP_CONSTANT || op == OP_LENGTH || op == OP_INSTANCE_OF ||
           op == OP_NEW || op == OP_NEW_ARRAY;
}

static spmt_stop take_exit(Machine *machine, Exit why)
{
    spmt_stop stop;
    switch (why) {
    case EXIT_PAUSE:
        return SPMT_GO_ON;
    case EXIT_SLOW:
        return run_slowly(machine);
    case EXIT_POLL:
        if ((stop = frames_poll(machine, false)) == SPMT_GO_ON)
            machine->top->ip = machine->top->ip->target;
        return stop;
    case EXIT_POLL_ON_ENTRY:
        return frames_poll(machine, true);
    case EXIT_REFUSED:
        return track_refusal(machine);
    case EXIT_NO_MEMORY:
        return SPMT_STOP_MEMORY;
    default:
        return SPMT_STOP_EXCEPTION;
    }
}

/* One instruction that may use a deferred slot. */
static spmt_stop step(Machine *machine)
{
    Activation *const top = machine->top;
    const Instruction *const ip = top->ip;
    spmt_child *const task = machine->child->task;
    spmt_undefer_from(task, top->slots + top->code->first_operand + ip->point->depth);
    if (ip->op >= OP_CALL_STATIC)
        return run_slowly(machine);
    const spmt_jvm_tracking tracking = track(machine, top->slots, ip);
    if (tracking == SPMT_JVM_BLOCKED)
        return SPMT_STOP_UNKNOWN_VALUE;
    if (tracking != SPMT_JVM_RUN) {
        top->ip = tracking == SPMT_JVM_JUMPED ? ip->target : ip + 1;
        return SPMT_GO_ON;
    }
    const Exit why = machine_run(machine, UINT64_MAX);
    if (why == EXIT_PAUSE && writes_a(ip->op))
        spmt_undefer(task, &top->slots[ip->a]);
    return take_exit(machine, why);
}

/* A return may come to a frame with deferred slots, so while there are any it is a slow path. */
static spmt_stop advance(Machine *machine)
{
    const spmt_jvm_child *const child = machine->child;
    const Activation *const top = machine->top;
    const bool has_any = spmt_has_deferred(child->task);
    const uint64_t watched = has_any ? spmt_deferred_slots(child->task, top->slots) : 0;
    if (watched && may_use(top->ip, watched))
        return step(machine);
    const uint64_t *const watermark = (const void *)child->context->frames.watermark;
    machine->mark = has_any && top->slots > watermark ? top->slots : watermark;
    assert(machine->mark >= machine->activations->slots);
    return take_exit(machine, machine_run(machine, watched));
}

static void destroy_machine(Machine *machine)
{
    cache_close(&machine->cache);
    free(machine);
}

/* NULL if the VM has given no linker, or if memory is short. */
static Machine *machine_of(Worker *worker, const spmt_jvm_linker *linker)
{
    if (!linker)
        return NULL;
    if (worker->interpreter)
        return worker->interpreter;
    Machine *const machine = malloc(sizeof *machine);
    if (!machine || !cache_open(&machine->cache, linker)) {
        free(machine);
        return NULL;
    }
    worker->destroy_interpreter = destroy_machine;
    return worker->interpreter = machine;
}

spmt_stop spmt_jvm_interpret(spmt_jvm_child *child, void **frame, void *worker, void *context)
{
    (void)worker, (void)context;
    Machine *const machine = machine_of(child->shim_worker, child->jvm->config.linker);
    if (!machine)
        return SPMT_GO_ON;
    machine->child = child;
    cache_refresh(&machine->cache, AO_load(&child->jvm->era));
    if (!frames_start(machine, *frame))
        return SPMT_GO_ON;
    spmt_stop stop = SPMT_GO_ON;
    while (stop == SPMT_GO_ON)
        stop = advance(machine);
    void *const top_frame = frames_finish(machine);
    if (!top_frame)
        return SPMT_GO_ON;
    spmt_jvm_name_stop(child, top_frame, stop);
    *frame = top_frame;
    return stop;
}
