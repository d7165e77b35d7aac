/* Which calls are inlined, and the code for those that are not. */
#include "compiler/builder.h"

enum {
    /* In instructions. A callee as small as the first takes no more code than its call. Up to the
     * second it is inlined at a hot site, until the unit has reached the third. More runs faster;
     * less compiles sooner. */
    TRIVIAL = 10,
    LARGEST_INLINED = 140,
    LARGEST_UNIT = 400,
    /* Quick code has this fraction of those two. */
    QUICK_SHARE = 5,
    DEEPEST = 12,
    /* A site is hot if it runs once in each run of the unit for so many instructions of its callee,
     * or in every other run. */
    INSTRUCTIONS_FOR_A_RUN = 200,
    /* Above this, a callee is not compiled again where it has its own code, nor within itself. */
    LARGEST_REPEATED = 60,
};

static const Flow *flow_of(Builder *b, Method *method)
{
    Flow *flow = b->flows;
    while (flow && flow->method != method)
        flow = flow->next;
    if (!flow && (flow = flow_analyse(&b->scratch, method, 0, false))) {
        flow->next = b->flows;
        b->flows = flow;
    }
    return flow;
}

/* What has never been linked is not compiled. */
static unsigned size_of(const Flow *flow)
{
    bool is_reached[flow->code->length];
    flow_find_reached(flow, is_reached);
    unsigned size = 0;
    for (uint32_t number = 0; number < flow->code->length; number++)
        size += is_reached[number];
    return size;
}

static double frequency_of(const Builder *b, const Call *call)
{
    const Scope *const scope = b->scope;
    const unsigned number =
        scope->caller ? 0 : (unsigned)(b->entry - scope->flow->code->entries) / VERSION_COUNT;
    unsigned runs = AO_int_load(&code_entry(scope->flow->code, number, PLAIN)->count);
    runs = runs ? runs : AO_int_load(&code_entry(scope->flow->code, number, TWIN)->count);
    return scope->frequency * AO_int_load(&call->count_made) / (runs + 1.0);
}

static unsigned times_within(const Scope *scope, const Method *method)
{
    unsigned times = 0;
    for (; scope; scope = scope->caller)
        times += scope->flow->method == method;
    return times;
}

const Flow *flow_to_inline(Builder *b, const Instruction *pc, Method *method, double *frequency)
{
    const Code *const code = method_code(method);
    const unsigned outermost = method_code(b->entry->method)->frame_bytes;
    if (method->forward || method->native || !code->entries || code->length > 4 * LARGEST_INLINED ||
        b->scope->depth == DEEPEST || times_within(b->scope, method) > 1 ||
        outermost + b->scope->end + code->frame_bytes > LARGEST_COMPILED_FRAME ||
        (b->is_twin && AO_char_load(&pc->call->note.cause) >= SPMT_STOP_UNSAFE))
        return NULL;
    const Flow *const flow = flow_of(b, method);
    if (!flow || flow->throws[0])
        return NULL;
    const unsigned size = size_of(flow);
    const Unit *const own = (const Unit *)AO_load(&code_entry(code, 0, PLAIN)->unit);
    if ((own && !own->is_quick && own->size > LARGEST_REPEATED) ||
        (times_within(b->scope, method) && size > LARGEST_REPEATED))
        return NULL;
    *frequency = frequency_of(b, pc->call);
    const bool is_hot =
        *frequency * INSTRUCTIONS_FOR_A_RUN >= size || *frequency >= 0.5 || b->host->inlines_all;
    const unsigned share = b->is_quick && !b->host->inlines_all ? QUICK_SHARE : 1;
    const bool fits = size <= TRIVIAL ? b->size < 2 * LARGEST_UNIT
                                      : is_hot && size * share <= LARGEST_INLINED &&
                                            (b->size + size) * share <= LARGEST_UNIT;
    return fits ? flow : NULL;
}

void forget_what_call_ends(Builder *b)
{
    for (uint32_t slot = 0; slot < b->scope->flow->slot_count; slot++) {
        if (!flow_outlives_call(b->scope->flow, b->number, slot))
            *slot_at(b, slot) = (Value){0};
    }
}

Ir build_selection(Builder *b, const Instruction *pc)
{
    Ir class = class_of(b, slot_at(b, pc->b));
    if (pc->op == OP_INVOKE_VIRTUAL)
        return ir_load_at(b, ir_load_at(b, class, offsetof(Class, vtable), b->i64, HEADERS),
                          pc->call->table_index * sizeof(Method *), b->i64, HEADERS);
    Ir method = CALL_C(b, b->host->select, b->i64, NO_MEMORY, class, ir_pointer(b, pc->call));
    guard(b, ir_is_nonzero(b, method));
    return method;
}

/* A method that has code always will have. */
static Ir function_of(Builder *b, Method *method, Ir selected, Ir frame)
{
    const Version version = (Version)b->entry->version;
    if (method == b->entry->method && !b->entry->is_loop && !b->is_quick)
        return b->function;
    Ir code =
        ir_load_afresh(b, ir_offset(b, selected, offsetof(Method, compiled[version])), b->i64);
    if (method && AO_load(&method->compiled[version]))
        return code;
    ir_store(b, ir_offset(b, frame, offsetof(Frame, method)), selected, ALIAS(.memory = COUNTS));
    return LLVMBuildSelect(b->llvm, ir_is_nonzero(b, code), code,
                           ir_long(b, (uintptr_t)b->host->call_interpreted), "");
}

void build_call(Builder *b, const Instruction *pc, Method *method, Ir selected)
{
    const Call *const call = pc->call;
    if (b->is_twin) /* The interpreter leaves a call that keeps stopping children to the parent. */
        guard(b,
              ir_compare(b, LLVMIntULT, ir_load_afresh(b, ir_pointer(b, &call->note.cause), b->i8),
                         LLVMConstInt(b->i8, SPMT_STOP_UNSAFE, false)));
    Ir frame = ir_offset(b, b->frame_end, b->scope->end), arguments[MOST_ARGUMENTS + 4];
    unsigned count = 3;
    for (size_t i = 0; i < call->count; i++)
        arguments[count++] = slot_as(b, call->arguments[i], LONG);
    if (pc->op == OP_INVOKE_APPENDIX)
        arguments[count++] = ir_pointer(b, call->appendix);
    count_ticks(b);
    arguments[0] = b->bridge;
    arguments[1] = frame;
    arguments[2] = b->state.ticks;
    Ir function = function_of(b, method, method ? ir_pointer(b, method) : selected, frame);
    Ir outcome = ir_call(b, function, b->pair, ANY_MEMORY, arguments, count);
    b->state.ticks = LLVMBuildExtractValue(b->llvm, outcome, 1, "");
    b->call_count++;
    note_effect(b);
    forget_what_call_ends(b);

    Block returned = ir_block(b), left = ir_block(b);
    ir_branch(b, ir_compare(b, LLVMIntNE, b->state.ticks, ir_long(b, (uint64_t)HAS_LEFT)), returned,
              left, true);
    ir_go_to(b, left);
    leave(b, CAUSE_CALLEE);
    ir_go_to(b, returned);
    b->is_reached = true;
    if (call->has_result)
        set_slot(b, pc->a, LLVMBuildExtractValue(b->llvm, outcome, 0, ""));
}
