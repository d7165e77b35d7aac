/* The speculative interpreter: the same instructions, with barriers, and with a stop in place of
 * nearly every slow path. */
#include <spmt/deferred.h>
#include <spmt/jvm_names.h>
#include <spmt/jvm_threads.h>
#include <sys/param.h>

#include "classes/finalizer.h"
#include "compiled/bridge.h"
#include "interpreter/exit.h"
#include "interpreter/link.h"
#include "memory/growth.h"
#include "speculation/child.h"
#include "speculation/names.h"
#include "threads/monitor.h"
#include "threads/stack.h"

typedef Child Runner;
#define RUNNER_VERSION TWIN
#include "interpreter/instructions.h"

HOOK spmt_frames *runner_frames(Child *runner)
{
    return &runner->context->frames;
}

HOOK Frame **runner_frame(Child *runner)
{
    return &runner->frame;
}

HOOK const spmt_jvm_child *runner_child(Child *runner)
{
    return runner->shim;
}

HOOK bool poll_is_due(Child *runner, bool is_on_entry)
{
    return spmt_child_poll_is_due(runner->context, is_on_entry);
}

HOOK void note_polls(Child *runner, uint64_t count)
{
    (void)runner, (void)count;
}

HOOK const char *return_mark(Child *runner)
{
    return runner->mark;
}

HOOK bool heap_load(Child *runner, const Object *object, const void *address, spmt_jvm_type type,
                    unsigned traits, uint64_t *bits)
{
    return spmt_jvm_load_of_kind(runner->shim, runner->context, owner_of(object), address, type,
                                 traits_kind(traits), bits);
}

HOOK bool heap_store(Child *runner, const Object *object, void *address, spmt_jvm_type type,
                     unsigned traits, uint64_t bits)
{
    if (UNLIKELY(traits & TRAIT_FINAL))
        spmt_jvm_note_final_store(runner->shim);
    return spmt_jvm_store_of_kind(runner->shim, runner->context, owner_of(object), address, type,
                                  traits_kind(traits), bits);
}

HOOK bool may_pass_limit(Child *runner, const Frame *frame, const char *end)
{
    (void)runner, (void)frame, (void)end;
    return false;
}

HOOK bool is_watched(const Call *call)
{
    return spmt_call_has_stopped(&call->note);
}

HOOK void note_acquire(Child *runner)
{
    (void)runner;
}

HOOK bool may_use_volatile(Child *runner, const Object *object, bool is_store)
{
    return spmt_jvm_may_use_volatile(runner->shim, owner_of(object), is_store);
}

HOOK bool enter_monitor(Child *runner, Object *object)
{
    return spmt_jvm_may_synchronise(runner->shim, &object->owner)
               ? monitor_enter_unshared(runner->thread, object)
               : spmt_jvm_elide_enter(runner->shim, object);
}

HOOK bool exit_monitor(Child *runner, Object *object)
{
    return spmt_jvm_may_synchronise(runner->shim, &object->owner)
               ? spmt_jvm_may_release(runner->shim) && monitor_exit_unshared(runner->thread, object)
               : spmt_jvm_elide_exit(runner->shim, object);
}

HOOK Object *new_object(Child *runner, Frame *frame, const Instruction *pc)
{
    (void)frame;
    return child_allocate(runner, pc->class, pc->class->instance_size);
}

HOOK Object *new_array(Child *runner, Frame *frame, const Instruction *pc, Class *class,
                       int32_t length, unsigned kind)
{
    (void)frame, (void)pc;
    return child_allocate_array(runner, class, length, kind);
}

static void *result_slot(void *frame)
{
    Frame *const caller = frame;
    return &caller->slots[caller->pc->a];
}

static spmt_stop leave_frame(Child *child)
{
    Frame *const frame = child->frame;
    const Slot *const result = &frame->slots[frame->pc->b];
    /* Volatile: once the frame is popped, the collector finds a reference here alone. */
    const volatile uint64_t bits = result->bits;
    const spmt_stop stop =
        frame->pc->op == OP_RETURN
            ? spmt_defer_return(child->shim->task, frame, frame_below(frame), result, result_slot)
            : spmt_child_pop(child->shim->task, frame, frame_below(frame));
    if (stop == SPMT_GO_ON)
        frame_return(&child->frame, frame->pc->op, bits);
    return stop;
}

static bool pass_test_of_null(Child *child)
{
    Frame *const frame = child->frame;
    const Instruction *const pc = frame->pc;
    const Op op = link_test_of_null(frame);
    if (op == OP_LINK || spmt_is_deferred(child->shim->task, &frame->slots[pc->b]))
        return false;
    if (op == OP_INSTANCE_OF) {
        frame->slots[pc->a].bits = 0;
        spmt_undefer(child->shim->task, &frame->slots[pc->a]);
    }
    frame->pc++;
    return true;
}

static bool link_top_frame(Child *child, Exit why)
{
    if (why == EXIT_ENTER && finalizer_wrapped_by(child->frame->method))
        return child_register_finalizer(child);
    Op linked;
    child->shim->may_hold_lock = true;
    const bool is_linked = why == EXIT_LINK ? link_instruction(NULL, child->frame, &linked)
                                            : link_frame(NULL, runner_frames(child), child->frame);
    child->shim->may_hold_lock = false;
    return is_linked || (why == EXIT_LINK && pass_test_of_null(child));
}

static spmt_stop go_on_if(bool is_possible, spmt_stop otherwise)
{
    return is_possible ? SPMT_GO_ON : otherwise;
}

static spmt_stop enter_call(Child *child)
{
    spmt_child *const task = child->shim->task;
    spmt_call_note *const note = &frame_below(child->frame)->pc->call->note;
    const bool is_due = child->context->fuel < 0 || spmt_poll_is_due(child->context, true);
    spmt_stop stop = is_due ? spmt_child_poll(task, child->frame, true) : SPMT_GO_ON;
    if (stop == SPMT_GO_ON && spmt_call_has_stopped(note)) {
        stop = spmt_child_enter_call(task, child->frame, note);
        child->has_left_call = stop != SPMT_GO_ON;
    }
    return stop;
}

/* It may run a twin. False if an interpreter that a twin has called should leave. */
static bool cross(Child *child, Exit why)
{
    return bridge_cross(&child->bridge, bridge_entry(&child->bridge, why));
}

static spmt_stop cross_unless(spmt_stop stop, Child *child, Exit why)
{
    if (stop == SPMT_GO_ON)
        cross(child, why);
    return stop;
}

static spmt_stop take_slow_path(Child *child, Exit why)
{
    switch (why) {
    case EXIT_PAUSE:
        return SPMT_GO_ON;
    case EXIT_POLL:
        return cross_unless(spmt_child_poll(child->shim->task, child->frame, false), child, why);
    case EXIT_POLL_ON_ENTRY:
        return cross_unless(enter_call(child), child, why);
    case EXIT_WARM_LOOP:
    case EXIT_WARM_METHOD:
        return cross_unless(SPMT_GO_ON, child, why);
    case EXIT_ENTER_LOOP:
        return child_enter_loop(child);
    case EXIT_LEAVE_LOOP:
        return child_leave_loop(child);
    case EXIT_RETURN:
        return leave_frame(child);
    case EXIT_LINK:
    case EXIT_ENTER:
        return go_on_if(link_top_frame(child, why), SPMT_STOP_LINKAGE);
    case EXIT_NATIVE:
        return child_call_native(child);
    case EXIT_THROW:
        return go_on_if(child_throw(child, child->frame->slots[child->frame->pc->b].l),
                        SPMT_STOP_EXCEPTION);
    case EXIT_LEAVE:
        return SPMT_STOP_UNSAFE;
    case EXIT_MONITOR:
    case EXIT_VOLATILE:
        return SPMT_STOP_SYNCHRONISATION;
    case EXIT_REFUSED:
        return go_on_if(track_refused_load(child), SPMT_STOP_BUFFER_FULL);
    case EXIT_NO_MEMORY:
        return SPMT_STOP_MEMORY;
    case EXIT_STACK_OVERFLOW:
        return SPMT_STOP_STACK_FULL;
    case EXIT_NOT_IMPLEMENTED:
        return SPMT_STOP_EXCEPTION;
    default:
        return go_on_if(child_raise(child, why), SPMT_STOP_EXCEPTION);
    }
}

/* One instruction that may use a deferred slot. */
static spmt_stop step(Child *child)
{
    Frame *const frame = child->frame;
    const Instruction *const pc = frame->pc;
    Op op = (Op)pc->op;
    const spmt_jvm_tracking tracking = track_before(child, &op);
    if (tracking != SPMT_JVM_RUN)
        return go_on_if(tracking != SPMT_JVM_BLOCKED, SPMT_STOP_UNKNOWN_VALUE);

    const Exit why = run(child, op, UINT64_MAX);
    const bool has_run = why == EXIT_PAUSE || why == EXIT_POLL_ON_ENTRY || why == EXIT_WARM_METHOD;
    if (has_run && !track_after(child, frame, pc, op))
        return SPMT_STOP_UNKNOWN_VALUE;
    return take_slow_path(child, why);
}

/* A return from a frame with deferred slots, or to one, must be a slow path. Such a frame has been
 * the top one here since it got them, so the mark need only rise then. */
static void set_mark(Child *child, bool has_deferred, bool top_has_deferred)
{
    const spmt_frames *const frames = runner_frames(child);
    const char *const frame = (char *)child->frame;
    const char *const mark = top_has_deferred ? frames->top : MIN(child->mark, frame);
    child->mark = has_deferred ? MAX(mark, frames->watermark) : frames->watermark;
}

static spmt_stop advance(Child *child)
{
    Frame *const frame = child->frame;
    const bool has_deferred = spmt_has_deferred(child->shim->task);
    const uint64_t watched =
        has_deferred ? spmt_deferred_slots(child->shim->task, frame->slots) : 0;
    const Op op = (Op)frame->pc->op;
    set_mark(child, has_deferred, watched != 0);
    if (watched && may_use(frame->pc, op, watched))
        return step(child);
    return take_slow_path(child, run(child, op, watched));
}

static bool take_light_path(Child *child, Exit why)
{
    switch (why) {
    case EXIT_WARM_LOOP:
    case EXIT_WARM_METHOD:
        return cross(child, why);
    case EXIT_ENTER:
        return link_top_frame(child, why);
    case EXIT_LINK:
        return pass_test_of_null(child);
    case EXIT_NATIVE:
        return spmt_jvm_native_is_light(native_of(child->frame).rule) &&
               child_call_native(child) == SPMT_GO_ON;
    default:
        return false;
    }
}

/* Only a native method can defer a slot here, and that is in the top frame. */
static bool interpret_for_twin(Bridge *bridge)
{
    Child *const child = child_of_bridge(bridge);
    Exit why;
    do
        why = run(child, (Op)child->frame->pc->op, 0);
    while (take_light_path(child, why) &&
           !spmt_deferred_slots(child->shim->task, child->frame->slots));
    return why == EXIT_LEAVE;
}

static Object *twin_new_object(Bridge *bridge, Class *class)
{
    return child_allocate(child_of_bridge(bridge), class, class->instance_size);
}

static Object *twin_new_array(Bridge *bridge, Class *class, int32_t length, unsigned kind)
{
    return length < 0 ? NULL : child_allocate_array(child_of_bridge(bridge), class, length, kind);
}

static bool twin_enter_monitor(Bridge *bridge, Object *object)
{
    return enter_monitor(child_of_bridge(bridge), object);
}

static bool twin_exit_monitor(Bridge *bridge, Object *object)
{
    return exit_monitor(child_of_bridge(bridge), object);
}

static bool twin_may_store_volatile(Bridge *bridge, const Object *object)
{
    return may_use_volatile(child_of_bridge(bridge), object, true);
}

const Services twin_services = {.interpret = interpret_for_twin,
                                .allocate = twin_new_object,
                                .allocate_array = twin_new_array,
                                .allocate_late = child_allocate_late,
                                .enter_monitor = twin_enter_monitor,
                                .exit_monitor = twin_exit_monitor,
                                .synchronise = twin_may_store_volatile,
                                .copy_array = child_copy_array};

/* Finds the youngest call that the program's own code is making, among the child's own frames. */
static void go_on_past(const Child *child, spmt_stop stop)
{
    if (child->has_left_call || (stop != SPMT_STOP_UNKNOWN_VALUE && stop != SPMT_STOP_UNSAFE &&
                                 stop != SPMT_STOP_SYNCHRONISATION))
        return;
    for (Frame *frame = child->frame; (char *)frame > child->context->frames.watermark;) {
        Frame *const caller = frame_below(frame);
        if (op_is_invoke(caller->pc->op) && method_is_the_programs(frame_method(caller))) {
            spmt_child_stop_in_call(child->shim->task, frame, &caller->pc->call->note, stop);
            return;
        }
        frame = caller;
    }
}

spmt_stop run_child(spmt_jvm_child *shim, void **frame, void *worker, void *context)
{
    (void)context;
    Worker *const own = worker;
    Child child = {.shim = shim,
                   .context = shim->context,
                   .frame = *frame,
                   .mark = *frame,
                   .allocator = &own->allocator,
                   .thread = spmt_child_thread(shim->task),
                   .crowdings = heap_crowdings()};
    child.bridge = (Bridge){.context = child.context,
                            .allocator = child.allocator,
                            .child = shim,
                            .services = &twin_services,
                            .top = &child.frame,
                            .dice = own->runs++};
    own->child = &child;
    own->allocator.is_awaited = true;
    spmt_note_write(child.context, VOLATILE_KIND); /* Other threads write it, so it is logged. */
    Call *const call = child.frame->pc->op == OP_NESTED_LOOP ? NULL : child.frame->pc->call;
    if (!track_result(&child))
        return SPMT_GO_ON;

    spmt_stop stop = SPMT_GO_ON;
    while (stop == SPMT_GO_ON && !child.is_lost)
        stop = advance(&child);
    if (stop == SPMT_STOP_UNKNOWN_VALUE && call && !AO_load(&call->has_been_missed))
        AO_store(&call->has_been_missed, true);
    spmt_jvm_name_stop(shim, child.frame, stop);
    go_on_past(&child, stop);
    *frame = child.frame;
    return stop;
}
