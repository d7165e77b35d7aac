/* What each instruction costs in virtual time. */
#include "interpreter/meter.h"

#include <gc/gc.h>
#include <spmt/simulation.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/stillness.h"

/* In picoseconds, the medians over runs of `./run bench simulation costs` on the machine that
 * docs/simulation.md describes. All but the first are in addition to it. */
#define COSTS(X)                                                                          \
    X(instruction, 878)                                                                   \
    X(access, 1)           /* To a field or an element. */                                \
    X(call, 2712)          /* With its return. */                                         \
    X(native, 9814)        /* The call of a native method, whatever it does. */           \
    X(copied_byte, 14)     /* By System.arraycopy. */                                     \
    X(allocated_byte, 181) /* With the sweeping that it takes. */                         \
    X(collected_byte, 565) /* In use after a collection, for which every thread waits. */ \
    X(fresh_byte, 227)     /* Of the heap, when it is first used: the page fault. */      \
    X(link, 980494)        /* An instruction's first run, with its share of loading. */   \
    X(child_access, 1036)  /* A child's, that needs no log. */                            \
    X(buffered_access, 2622)                                                              \
    X(buffered_line, 48197) /* For each that is new to its buffer. */                     \
    X(watched, 1077)        /* An instruction in a frame with a deferred value, */        \
    X(tracked, 242251)      /* and one that may use it. */

#define COST_MEMBER(name, ps) uint64_t name;
#define COST_VALUE(name, ps) .name = (ps),
#define COST_ENTRY(name, ps) {#name, &costs.name},

static struct {
    COSTS(COST_MEMBER)
} costs = {COSTS(COST_VALUE)};

enum {
    PS_PER_NS = 1000,
    MOST_COST = 1000000000,
    /* Time is spent in steps of this much. Longer ones save switches between simulated threads,
     * but a child would be later to see a request to stop than it is on a real core. */
    STEP_PS = 500 * PS_PER_NS,
};

_Thread_local bool is_metered;

/* Simulated threads take turns on one real thread, so they can share these. */
static uint64_t owed_ps;
static GC_word collections_seen;

const char *meter_set_costs(const char *text)
{
    static const struct {
        const char *name;
        uint64_t *cost;
    } entries[] = {COSTS(COST_ENTRY)};
    for (char *end = NULL; !end || *end; text = end + 1) {
        const size_t length = strcspn(text, "=,");
        size_t i = 0;
        while (i < sizeof entries / sizeof *entries &&
               (strncmp(text, entries[i].name, length) != 0 || entries[i].name[length]))
            i++;
        if (i == sizeof entries / sizeof *entries)
            return "no such cost; spmt-java(1) lists them";
        const char *const digits = text + length + (text[length] == '=');
        *entries[i].cost = strtoull(digits, &end, 10);
        if (*digits < '0' || *digits > '9' || (*end && *end != ',') || *entries[i].cost > MOST_COST)
            return "a cost is NAME=PICOSECONDS, up to 1000000000";
    }
    return costs.instruction ? NULL : "an instruction must cost something";
}

static bool needs_no_log(const spmt_jvm_child *child, const Frame *frame, const Instruction *pc)
{
    const Access access = (Access)((pc->op - OP_GET_BYTE) % ACCESS_COUNT);
    const bool is_static = access == ACCESS_GET_STATIC || access == ACCESS_PUT_STATIC;
    const Object *const object = is_static ? NULL : frame->slots[pc->b].l;
    if (!is_static && (!object || spmt_jvm_is_private(child, &object->owner)))
        return true;
    if (access != ACCESS_GET && access != ACCESS_GET_STATIC && access != ACCESS_LOAD)
        return false;
    const unsigned kind = access == ACCESS_LOAD ? array_kind(object) : traits_kind(pc->c);
    return AO_char_load(&child->context->kinds[kind]) & SPMT_KIND_QUIET;
}

/* A line is paid for at the access after the one that added it. */
static uint64_t cost_of_barrier(const spmt_jvm_child *child, const Frame *frame,
                                const Instruction *pc)
{
    static const spmt_child *last_child;
    static size_t last_lines;
    if (needs_no_log(child, frame, pc))
        return costs.child_access;
    const size_t lines = spmt_child_lines(child->task);
    const size_t added = child->task == last_child && lines > last_lines ? lines - last_lines : 0;
    last_child = child->task;
    last_lines = lines;
    return costs.buffered_access + added * costs.buffered_line;
}

static uint64_t bytes_allocated(const Frame *frame, const Instruction *pc)
{
    if (pc->op == OP_NEW)
        return pc->class->instance_size;
    const Class *class = pc->class;
    uint64_t bytes = 0, arrays = 1;
    for (unsigned i = 0; i < (pc->op == OP_NEW_ARRAY ? 1 : dimensions(pc)); i++) {
        const int32_t length = frame->slots[pc->b + i].i;
        if (length < 0 || arrays > INT32_MAX / ((uint64_t)length + 1))
            return 0; /* It will throw. */
        bytes += arrays * (sizeof(Array) + (uint64_t)length * class->element_size);
        arrays *= (uint64_t)length;
        class = class->component;
    }
    return bytes;
}

static bool is_method(const Method *method, const char *class_name, const char *name)
{
    return strcmp(method->name, name) == 0 && strcmp(method->class->name, class_name) == 0;
}

/* How long a native method will wait if nothing wakes it. A wait with no end costs nothing. */
static int64_t nanoseconds_waited(const Method *method, const Slot *arguments)
{
    enum { MILLISECOND = SECOND / 1000, LONGEST_MS = INT32_MAX };
    if (is_method(method, "jdk/internal/misc/Unsafe", "park") && !arguments[1].i)
        return arguments[2].j > 0 && arguments[2].j / MILLISECOND < LONGEST_MS ? arguments[2].j : 0;
    const int64_t ms = is_method(method, "java/lang/Thread", "sleep")  ? arguments[0].j
                       : is_method(method, "java/lang/Object", "wait") ? arguments[1].j
                                                                       : 0;
    return ms > 0 && ms < LONGEST_MS ? ms * MILLISECOND : 0;
}

static uint64_t cost_of_native(const Frame *frame, bool is_parent)
{
    const Slot *const arguments = frame->slots;
    if (is_method(frame->method, "java/lang/System", "arraycopy")) {
        const Object *const from = arguments[0].l;
        const bool is_copied = from && from->class->component && arguments[4].i > 0 &&
                               arguments[4].i <= array_length(from);
        const uint64_t bytes = is_copied ? (uint64_t)arguments[4].i * from->class->element_size : 0;
        return costs.native + bytes * costs.copied_byte;
    }
    return costs.native +
           (is_parent ? (uint64_t)nanoseconds_waited(frame->method, arguments) * PS_PER_NS : 0);
}

static uint64_t extra_cost(const spmt_jvm_child *child, const Frame *frame, const Instruction *pc)
{
    const Op op = (Op)pc->op;
    if (op < OP_GET_BYTE)
        return 0;
    if (op < OP_LINK)
        return costs.access + (child ? cost_of_barrier(child, frame, pc) : 0);
    if (op_is_invoke(op))
        return costs.call;
    switch (op) {
    case OP_NEW:
    case OP_NEW_ARRAY:
    case OP_NEW_MULTI_ARRAY:
        return bytes_allocated(frame, pc) * costs.allocated_byte;
    case OP_NATIVE:
        return cost_of_native(frame, !child);
    case OP_LINK:
        return child ? 0 : costs.link;
    default:
        return 0;
    }
}

static void pause_for_collections(void)
{
    const GC_word collections = GC_get_gc_no() - collections_seen;
    if (!collections)
        return;
    collections_seen += collections;
    await_stillness(); /* The references that it cleared are being handed on. */
    const uint64_t bytes = GC_get_heap_size() - GC_get_free_bytes();
    spmt_pause_simulation(collections * bytes * costs.collected_byte / PS_PER_NS);
}

/* The system clears a huge page at a time, and a child cannot be stopped meanwhile. What the JDK's
 * start has used is free. */
static uint64_t cost_of_page_faults(void)
{
    enum { HUGE_PAGE = 2 << 20 };
    static uint64_t most_pages;
    const uint64_t pages = (GC_get_heap_size() - GC_get_free_bytes()) / HUGE_PAGE + 1;
    const uint64_t fresh = most_pages && pages > most_pages ? pages - most_pages : 0;
    most_pages = pages > most_pages ? pages : most_pages;
    return fresh * HUGE_PAGE * costs.fresh_byte;
}

/* What a deferred slot holds is no value, so a tracked instruction's operands are left alone. */
void meter_instruction(const spmt_jvm_child *child, const Frame *frame, const Instruction *pc,
                       Watch watch)
{
    owed_ps += costs.instruction;
    owed_ps += watch == METER_WATCHED ? costs.watched : watch == METER_TRACKED ? costs.tracked : 0;
    if (watch <= METER_WATCHED)
        owed_ps += extra_cost(child, frame, pc);
    if (owed_ps < STEP_PS && pc->op != OP_NATIVE) /* That may read the clock. */
        return;
    owed_ps += cost_of_page_faults();
    const uint64_t ns = owed_ps / PS_PER_NS;
    owed_ps %= PS_PER_NS;
    pause_for_collections();
    spmt_spend(ns);
}
