/* Enters compiled code, and interprets on its behalf. */
#include "compiled/bridge.h"

#include <gc/gc.h>
#include <spmt/deferred.h>
#include <stdarg.h>
#include <string.h>
#include <sys/param.h>

#include "base/options.h"
#include "compiled/heat.h"
#include "model/loop.h"

enum {
    /* A function's frame must fit before it has looked. So the end of the stack is interpreted,
     * and overflows at the same depth as it would with no compiler. */
    MARGIN = 3 * LARGEST_COMPILED_FRAME,
};

static Version version_of(const Bridge *bridge)
{
    return bridge->child ? TWIN : PLAIN;
}

static char *end_of(Frame *frame)
{
    return (char *)frame + method_code(frame->method)->frame_bytes;
}

Entry *bridge_entry(const Bridge *bridge, Exit why)
{
    const Frame *const frame = *bridge->top;
    const Code *const code = method_code(frame->method);
    if (!code->entries)
        return NULL;
    if (why == EXIT_POLL || why == EXIT_WARM_LOOP)
        return entry_at_loop(frame, version_of(bridge));
    return frame->pc == code->instructions ? code_entry(code, 0, version_of(bridge)) : NULL;
}

static int64_t next_quantum(Bridge *bridge)
{
    if (!options.leaves_at_random)
        return SPMT_JVM_QUANTUM;
    bridge->dice = bridge->dice * 6364136223846793005U + 1442695040888963407U;
    return (int64_t)(bridge->dice >> 32) % ((int64_t)4 << (bridge->dice >> 61));
}

/* The slot is wiped, lest it keep alive what the code has dropped. */
static uint64_t take(Frame *frame, size_t slot)
{
    if (slot >= frame->method->argument_count)
        return 0;
    volatile uint64_t *const bits = &frame->slots[slot].bits;
    const uint64_t taken = *bits;
    *bits = 0;
    return taken;
}

static __attribute__((noinline)) Outcome call_with_many(Bridge *bridge, const Unit *unit,
                                                        Frame *frame, int64_t ticks)
{
    uint64_t a[MOST_COMPILED_ARGUMENTS];
    for (size_t i = 0; i < MOST_COMPILED_ARGUMENTS; i++)
        a[i] = take(frame, i);
    return unit->function(bridge, frame, ticks, a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7],
                          a[8], a[9], a[10], a[11], a[12], a[13], a[14]);
}

static Outcome call_method(Bridge *bridge, const Unit *unit, Frame *frame, int64_t ticks)
{
    const Outcome outcome =
        frame->method->argument_count > 3
            ? call_with_many(bridge, unit, frame, ticks)
            : unit->function(bridge, frame, ticks, take(frame, 0), take(frame, 1), take(frame, 2));
    if (outcome.ticks != HAS_LEFT) {
        frame->pc = &method_code(frame->method)->instructions[unit->a_return];
        frame->slots[frame->pc->b].bits = outcome.result;
    }
    return outcome;
}

/* A loop that runs as a call has the same slots, and so the same code. */
static Outcome call_loop(Bridge *bridge, const Unit *unit, Frame *frame, int64_t ticks)
{
    const Slot *const turns = loop_turns(frame, unit->entry->start);
    return unit->function(bridge, frame, ticks, end_of(frame), turns ? turns->j : INT64_MAX);
}

static bool is_quiet_array(const Bridge *bridge, const Object *array)
{
    return AO_char_load(&bridge->context->kinds[array_kind(array)]) == SPMT_KIND_QUIET_AND_READ;
}

/* A slot may hold anything, so the collector is asked which have objects. Only a loop's twin takes
 * its slots from here, and it does not depend on them being right. */
static void sample_child(const Bridge *bridge, Entry *entry, const Frame *frame)
{
    AO_store(&entry->quiet_kinds,
             spmt_jvm_sample_kinds(bridge->child, AO_load(&entry->quiet_kinds)));
    uint64_t own = 0, quiet = 0;
    const size_t count = entry->is_loop ? MIN(code_slots(method_code(frame->method)), 64) : 0;
    const uint64_t deferred = spmt_deferred_slots(bridge->child->task, frame->slots);
    for (size_t slot = 0; slot < count; slot++) {
        const Object *const object = frame->slots[slot].l;
        if (deferred >> slot & 1 || !object || GC_base((void *)object) != object)
            continue;
        own |= (uint64_t)spmt_jvm_is_private(bridge->child, &object->owner) << slot;
        quiet |= (uint64_t)(GC_size(object) >= sizeof(Array) && array_kind(object) < SPMT_KINDS &&
                            is_quiet_array(bridge, object))
                 << slot;
    }
    AO_store(&entry->own_slots, own);
    AO_store(&entry->quiet_slots, quiet);
}

/* The twin uses each of these slots as an object, and checks it for null. */
static bool is_as_expected(const Bridge *bridge, const Unit *unit, const Frame *frame)
{
    for (uint64_t slots = unit->own_slots | unit->quiet_slots; slots; slots &= slots - 1) {
        const unsigned slot = (unsigned)__builtin_ctzll(slots);
        const Object *const object = frame->slots[slot].l;
        if (object && (unit->own_slots >> slot & 1
                           ? !spmt_jvm_is_private(bridge->child, &object->owner)
                           : !object->class->component ||
                                 !spmt_may_read_directly(bridge->context, array_kind(object))))
            return false;
    }
    return spmt_jvm_claim_kinds(bridge->child, unit->quiet_kinds);
}

/* Gives the code to enter, or NULL. */
static const Unit *admit(const Bridge *bridge, const Unit *unit, Frame *frame)
{
    const Loop *const loop = frame_loop(frame);
    if ((loop && !(loop_holds(loop, unit->first_bci) && loop_holds(loop, unit->last_bci))) ||
        (unit->makes_calls && !spmt_jvm_may_compile_calls(bridge->context, frame)))
        return NULL;
    if (!bridge->child)
        return unit;
    /* A child that is told to poll on entry is looking for a call, which may have been inlined. */
    if ((spmt_poll_is_due(bridge->context, true) && !options.leaves_at_random) ||
        !spmt_jvm_may_enter_twin(bridge->child, &frame->slots->bits, unit->inputs, unit->outputs))
        return NULL;
    if (unit->special && is_as_expected(bridge, unit->special, frame))
        return unit->special;
    if (is_as_expected(bridge, unit, frame))
        return unit;
    entry_note_miss(unit->entry);
    return NULL;
}

bool bridge_cross(Bridge *bridge, Entry *entry)
{
    Frame *const frame = *bridge->top, *const outer = bridge->root;
    if (entry && bridge->child && entry_wants_sample(entry))
        sample_child(bridge, entry, frame);
    const Unit *unit = entry ? entry_reach(entry, frame) : NULL;
    if (!unit)
        return true;
    if (!outer)
        bridge->limit = MIN((char *)frame + BRIDGE_WINDOW, bridge->context->frames.limit - MARGIN);
    if ((char *)frame > bridge->limit)
        return !outer;
    if (!(unit = admit(bridge, unit, frame)))
        return true;

    bridge->root = frame;
    bridge->has_run = true;
    const int64_t ticks = next_quantum(bridge);
    const Outcome outcome = (entry->is_loop ? call_loop : call_method)(bridge, unit, frame, ticks);
    bridge->root = outer;
    const int64_t unspent = outcome.ticks == HAS_LEFT ? bridge->unspent : outcome.ticks;
    spmt_jvm_end_quantum(bridge->context, bridge->child, (uint64_t)MAX(ticks - unspent, 0));
    return true;
}

/* The frame returns to one on the native stack. That leads on to the frames which are written, so
 * the collector and the check for overflow can walk the stack as ever. */
Outcome bridge_finish(Bridge *bridge, Frame *frame, Frame *top, int64_t ticks)
{
    static const Instruction to_c[] = {{.op = OP_LEAVE, .a = 0}, {.op = OP_LEAVE}};
    _Alignas(Frame) char room[sizeof(Frame) + sizeof(Slot)];
    Frame *const caller = (Frame *)(void *)room;
    *caller = (Frame){NULL, to_c, (uintptr_t)caller - (uintptr_t)bridge->root};
    caller->slots[0].bits = 0;
    frame->below = (uintptr_t)frame - (uintptr_t)caller;
    *bridge->top = top;
    if (!bridge->services->interpret(bridge)) {
        bridge->unspent = ticks;
        return (Outcome){0, HAS_LEFT};
    }
    *bridge->top = bridge->root;
    bridge->context->frames.top = end_of(bridge->root);
    return (Outcome){caller->slots[0].bits, ticks};
}

/* A frame that may not fit starts at OP_ENTER, which finds that out. */
Outcome bridge_call_interpreted(Bridge *bridge, Frame *frame, int64_t ticks, ...)
{
    const Method *const method = frame->method;
    const Code *code = method_code(method);
    if (code->frame_bytes > LARGEST_COMPILED_FRAME)
        code = (const Code *)interpreter_first_code();
    bridge->context->frames.top = (char *)frame + code->frame_bytes;
    AO_compiler_barrier(); /* The collector sees the arguments in one place or both. */
    va_list arguments;
    va_start(arguments, ticks);
    for (size_t i = 0; i < method->argument_count; i++)
        frame->slots[i].bits = va_arg(arguments, uint64_t);
    va_end(arguments);
    frame->pc = code->instructions;
    if (code->entries)
        entry_note_detour(code_entry(code, 0, version_of(bridge)));
    return bridge_finish(bridge, frame, frame, ticks - 1);
}
