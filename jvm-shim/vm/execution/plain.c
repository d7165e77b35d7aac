/* The interpreter that threads run: no barriers, and every slow path carried out. */
#include "execution/plain.h"

#include <spmt/memory.h>
#include <string.h>

#include "classes/finalizer.h"
#include "compiled/bridge.h"
#include "execution/services.h"
#include "execution/unwind.h"
#include "interpreter/link.h"
#include "speculation/child.h"
#include "speculation/parent.h"
#include "threads/exception.h"
#include "threads/monitor.h"
#include "threads/stack.h"

typedef Thread Runner;
#define RUNNER_VERSION PLAIN
#include "interpreter/instructions.h"
#include "threads/wait.h"

HOOK spmt_frames *runner_frames(Thread *runner)
{
    return &runner->machine.context.frames;
}

HOOK Frame **runner_frame(Thread *runner)
{
    return &runner->machine.frame;
}

HOOK const spmt_jvm_child *runner_child(Thread *runner)
{
    (void)runner;
    return NULL;
}

HOOK bool poll_is_due(Thread *runner, bool is_on_entry)
{
    return spmt_poll_is_due(&runner->machine.context, is_on_entry);
}

HOOK void note_polls(Thread *runner, uint64_t count)
{
    runner->machine.context.progress += count;
}

HOOK const char *return_mark(Thread *runner)
{
    return runner->machine.context.frames.watermark;
}

HOOK bool heap_load(Thread *runner, const Object *object, const void *address, spmt_jvm_type type,
                    unsigned traits, uint64_t *bits)
{
    (void)runner, (void)object, (void)traits;
    *bits = spmt_peek(address, spmt_jvm_width(type));
    return true;
}

HOOK bool heap_store(Thread *runner, const Object *object, void *address, spmt_jvm_type type,
                     unsigned traits, uint64_t bits)
{
    (void)object;
    spmt_note_write(&runner->machine.context, traits_kind(traits));
    spmt_poke(address, spmt_jvm_width(type), bits);
    return true;
}

HOOK bool may_pass_limit(Thread *runner, const Frame *frame, const char *end)
{
    return stack_has_room(runner_frames(runner), frame, end);
}

/* Only then does a write matter: a child bets on what is written after its fork. */
static inline bool has_children(const Thread *thread)
{
    return thread->machine.context.frames.watermark != NULL;
}

HOOK bool is_watched(const Call *call)
{
    (void)call;
    return false;
}

HOOK void note_acquire(Thread *runner)
{
    if (has_children(runner))
        spmt_jvm_note_acquire(&running_threads, &runner->machine.context);
}

HOOK bool may_use_volatile(Thread *runner, const Object *object, bool is_store)
{
    (void)runner, (void)object, (void)is_store;
    return true;
}

/* Entering may block, and a blocked thread's stack may be looked at: it is left to the slow path,
 * which has saved the top frame. */
HOOK bool enter_monitor(Thread *runner, Object *object)
{
    (void)runner, (void)object;
    return false;
}

HOOK bool exit_monitor(Thread *runner, Object *object)
{
    return monitor_exit(runner, object);
}

static __attribute__((noinline)) Object *
allocate_standing(Machine *machine, Frame *frame, const Instruction *pc, Class *class, size_t bytes)
{
    frame->pc = pc;
    machine->frame = frame;
    return machine_allocate(machine, class, bytes);
}

HOOK Object *allocate_at(Thread *runner, Frame *frame, const Instruction *pc, Class *class,
                         size_t bytes)
{
    Object *const object = allocate_quickly(&runner->machine.allocator, class, bytes);
    return LIKELY(object) ? object : allocate_standing(&runner->machine, frame, pc, class, bytes);
}

HOOK Object *new_object(Thread *runner, Frame *frame, const Instruction *pc)
{
    return allocate_at(runner, frame, pc, pc->class, pc->class->instance_size);
}

HOOK Object *new_array(Thread *runner, Frame *frame, const Instruction *pc, Class *class,
                       int32_t length, unsigned kind)
{
    if (UNLIKELY(length > LONGEST_ARRAY))
        return NULL;
    return with_length(allocate_at(runner, frame, pc, class, array_bytes(class, length)), length,
                       kind);
}

static void call_native(Thread *thread, Frame *frame)
{
    const bool acquires = has_children(thread) && speculation_note_native(thread);
    const Slot result = frame->method->native(thread, frame->method, frame->slots);
    if (acquires)
        note_acquire(thread);
    if (!thread->exception)
        frame->slots[frame->pc++->a] = result;
}

/* It may run compiled code. False if an interpreter that such code has called should leave. */
static bool cross(Thread *thread, Exit why)
{
    return bridge_cross(&thread->machine.bridge, bridge_entry(&thread->machine.bridge, why));
}

static void enter(Thread *thread, Frame *frame)
{
    if (link_frame(thread, &thread->machine.context.frames, frame))
        cross(thread, EXIT_ENTER);
    else if (!thread->exception)
        throw_stack_overflow(thread);
}

static void monitor(Thread *thread, Frame *frame)
{
    if (frame->pc->op == OP_MONITOR_EXIT) {
        throw_new(thread, "java/lang/IllegalMonitorStateException", "current thread is not owner");
        return;
    }
    monitor_enter(thread, frame->slots[frame->pc->b].l);
    note_acquire(thread);
    frame->pc++;
}

static void answer_poll(Thread *thread, bool is_on_entry)
{
    if (spmt_take_poll_request(&thread->machine.context)) {
        thread_await_inspectors(thread);
        if (!poll_is_due(thread, is_on_entry))
            return;
    }
    speculation_poll(thread, is_on_entry);
}

static void wipe_after_compiled_code(Bridge *bridge)
{
    if (bridge->has_run)
        wipe_native_stack();
    bridge->has_run = false;
}

/* The instruction is tried once more, with a clean native stack, before it throws. */
static void lack_memory(Thread *thread, const Frame *frame)
{
    Machine *const machine = &thread->machine;
    if (frame->pc->op == OP_NEW_ARRAY && frame->slots[frame->pc->b].i > LONGEST_ARRAY)
        throw_array_too_long(thread);
    else if (!machine->bridge.has_run)
        throw_out_of_memory(thread);
    else
        wipe_after_compiled_code(&machine->bridge);
}

/* Runs until the frame through which C entered is on top again. */
static void interpret(Thread *thread)
{
    Machine *const machine = &thread->machine;
    Op op = (Op)machine->frame->pc->op;
    for (;;) {
        const Exit why = run(thread, op, 0);
        Frame *const frame = machine->frame;
        if (why == EXIT_LINK && (op = link_test_of_null(frame)) != OP_LINK)
            continue;
        if (why >= EXIT_LINK && has_children(thread)) {
            if (why == EXIT_LINK && link_quietly(thread, frame)) {
                op = (Op)frame->pc->op;
                continue;
            }
            spmt_note_any_write(&machine->context);
        }
        switch (why) {
        case EXIT_LEAVE:
            return;
        case EXIT_POLL:
        case EXIT_POLL_ON_ENTRY:
            answer_poll(thread, why == EXIT_POLL_ON_ENTRY);
            cross(thread, why);
            break;
        case EXIT_WARM_LOOP:
        case EXIT_WARM_METHOD:
            cross(thread, why);
            break;
        case EXIT_ENTER_LOOP:
            speculation_enter_loop(thread);
            break;
        case EXIT_LEAVE_LOOP:
            speculation_leave_loop(thread);
            break;
        case EXIT_RETURN:
            speculation_return(thread);
            break;
        case EXIT_LINK:
            if (link_instruction(thread, frame, &op))
                continue;
            break;
        case EXIT_ENTER:
            enter(thread, frame);
            break;
        case EXIT_NATIVE:
            /* It may collect, or wait while another thread does. */
            if (machine->bridge.has_run && native_of(frame).rule == SPMT_JVM_NATIVE_UNSAFE_TO_RUN)
                wipe_after_compiled_code(&machine->bridge);
            call_native(thread, frame);
            break;
        case EXIT_MONITOR:
            monitor(thread, frame);
            break;
        case EXIT_NO_MEMORY:
            lack_memory(thread, frame);
            break;
        default:
            throw_fault(thread, why);
        }
        if (thread->unregistered_count)
            finalizers_catch_up(thread);
        if (thread->exception && thread->machine.parent)
            speculation_before_unwind(thread);
        if (thread->exception && !unwind(thread))
            return;
        op = (Op)machine->frame->pc->op;
    }
}

static bool call_light_native(Thread *thread, Frame *frame)
{
    if (!native_needs_no_stack(frame))
        return false;
    thread->machine.has_read_referent |= native_of(frame).rule == SPMT_JVM_NATIVE_REFERENT;
    call_native(thread, frame);
    return !exception_take(thread); /* The heap is full, and the error must have a whole trace. */
}

static bool take_light_path(Thread *thread, Exit why)
{
    Machine *const machine = &thread->machine;
    Frame *const frame = machine->frame;
    switch (why) {
    case EXIT_WARM_LOOP:
    case EXIT_WARM_METHOD:
        return cross(thread, why);
    case EXIT_ENTER:
        return link_frame(NULL, &machine->context.frames, frame) && cross(thread, why);
    case EXIT_NATIVE:
        return call_light_native(thread, frame);
    case EXIT_MONITOR:
        if (frame->pc->op != OP_MONITOR_ENTER ||
            !machine_enter_monitor(&machine->bridge, frame->slots[frame->pc->b].l))
            return false;
        frame->pc++;
        return true;
    default:
        return false;
    }
}

static bool interpret_for_compiled(Bridge *bridge)
{
    Thread *const thread = thread_of_bridge(bridge);
    for (Op op = (Op)thread->machine.frame->pc->op;;) {
        const Exit why = run(thread, op, 0);
        if (why == EXIT_LINK && (op = link_test_of_null(thread->machine.frame)) != OP_LINK)
            continue;
        if (!take_light_path(thread, why))
            return why == EXIT_LEAVE;
        op = (Op)thread->machine.frame->pc->op;
    }
}

const Services plain_services = {.interpret = interpret_for_compiled,
                                 .allocate = machine_new_object,
                                 .allocate_array = machine_new_array,
                                 .allocate_late = machine_new_object_late,
                                 .enter_monitor = machine_enter_monitor,
                                 .exit_monitor = machine_exit_monitor,
                                 .synchronise = machine_note_acquire,
                                 .copy_array = machine_copy_array};

static void prepare_bridge(Machine *machine)
{
    machine->bridge = (Bridge){.context = &machine->context,
                               .allocator = &machine->allocator,
                               .services = &plain_services,
                               .top = &machine->frame,
                               .dice = machine->bridge.dice};
}

static bool c_stack_is_short(Machine *machine)
{
    const uintptr_t here = (uintptr_t)__builtin_frame_address(0);
    const spmt_frames *const frames = &machine->context.frames;
    if (!machine->frame)
        machine->c_stack_start = here;
    return machine->c_stack_start - here > 2 * (uintptr_t)(frames->limit - frames->base);
}

static Slot enter_from_c(Thread *thread, Method *method, const Slot *arguments)
{
    /* A return finishes the first instruction, and goes on to the second. */
    static const Instruction from_c[] = {{.op = OP_LEAVE, .a = 0}, {.op = OP_LEAVE}};

    Machine *const machine = &thread->machine;
    spmt_frames *const frames = &machine->context.frames;
    Frame *const before = machine->frame;
    Frame *const entry = (Frame *)(void *)frames->top;
    Frame *const callee = (Frame *)(void *)&entry->slots[1];
    const Code *const code = method_code(method);
    char *const end = (char *)callee + code->frame_bytes;
    if (!stack_has_room(frames, before, end) || c_stack_is_short(machine)) {
        throw_stack_overflow(thread);
        return (Slot){0};
    }

    if (!before)
        prepare_bridge(machine);
    *entry = (Frame){NULL, from_c, before ? (size_t)((char *)entry - (char *)before) : 0};
    entry->slots[0].bits = 0;
    *callee = (Frame){method, code->instructions, (size_t)((char *)callee - (char *)entry)};
    frames->top = end;
    if (method->argument_count)
        memcpy(callee->slots, arguments, method->argument_count * sizeof(Slot));
    machine->frame = callee;

    interpret(thread);

    const Slot result = entry->slots[0];
    machine->frame = before;
    frames->top = (char *)entry;
    return result;
}

/* A thread stands still in a native library, until that calls back. */
Slot interpreter_call(Thread *thread, Method *method, const Slot *arguments)
{
    if (LIKELY(!thread->is_still))
        return enter_from_c(thread, method, arguments);
    thread_set_still(thread, false);
    const Slot result = enter_from_c(thread, method, arguments);
    thread_set_still(thread, true);
    return result;
}
