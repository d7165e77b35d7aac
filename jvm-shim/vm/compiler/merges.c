/* Joins the states of paths that meet, and of the turns of a loop. */
#include "compiler/builder.h"

static bool is_same(const Value *one, const Value *other)
{
    return one->ir == other->ir && one->object == other->object;
}

static void mark_reached(const State *state, const Value *value, bool *is_reached)
{
    if (!value->object || is_reached[value->object - 1])
        return;
    is_reached[value->object - 1] = true;
    const Virtual *const virtual = state->objects[value->object - 1];
    for (unsigned i = 0; i < virtual->count; i++)
        mark_reached(state, &virtual->values[i], is_reached);
}

static void forget_dead(Builder *b)
{
    State *const state = &b->state;
    state->count = b->scope->first + b->scope->flow->slot_count;
    for (uint32_t slot = 0; slot < b->scope->flow->slot_count; slot++) {
        if (!flow_use(b->scope->flow, b->number, slot))
            *slot_at(b, slot) = (Value){0};
    }
    bool is_reached[MOST_VIRTUAL_OBJECTS] = {false};
    for (uint32_t i = 0; i < state->count; i++)
        mark_reached(state, &state->slots[i], is_reached);
    for (unsigned object = 0; object < b->object_count; object++)
        state->objects[object] = is_reached[object] ? state->objects[object] : NULL;
}

/* A *cell* is a slot, or a field of a virtual object. */
typedef struct Cell {
    unsigned object; /* As in Value. */
    uint32_t number;
} Cell;

/* Steps through a state's cells, from the one numbered -1. */
static bool next_cell(const Builder *b, const State *state, Cell *cell)
{
    for (cell->number++; cell->object <= b->object_count; *cell = (Cell){cell->object + 1, 0}) {
        const Virtual *const virtual = cell->object ? state->objects[cell->object - 1] : NULL;
        if (cell->number < (virtual ? virtual->count : cell->object ? 0 : state->count))
            return true;
    }
    return false;
}

#define FOR_EACH_CELL(cell, b, state) \
    for (Cell cell = {0, UINT32_MAX}; next_cell(b, state, &(cell));)

/* NULL if the state has that object no more. */
static const Value *value_in(const State *state, Cell cell)
{
    if (!cell.object)
        return &state->slots[cell.number];
    const Virtual *const virtual = state->objects[cell.object - 1];
    return virtual ? &virtual->values[cell.number] : NULL;
}

static void set_cell(Builder *b, Cell cell, Value value)
{
    (cell.object ? change_virtual(b, cell.object - 1) : b->state.slots)[cell.number] = value;
}

/* A caller's slot differs only where an object has been allocated. */
static LLVMTypeRef type_of_cell(const Builder *b, const State *state, Cell cell)
{
    if (cell.object)
        return ir_type(
            b, use_of_letter(*state->objects[cell.object - 1]->fields[cell.number]->descriptor));
    return cell.number < b->scope->first
               ? b->i64
               : ir_type(b, flow_use(b->scope->flow, b->number, cell.number - b->scope->first));
}

static void resume(Builder *b, const Edge *edge)
{
    b->state = edge->state;
    ir_go_to(b, edge->block);
}

static void suspend(const Builder *b, Edge *edge)
{
    edge->state = b->state;
    edge->block = ir_here(b);
}

/* An object stays virtual only where every path has it in the same cells. */
static bool allocate_one_that_differs(Builder *b, Edge *edges)
{
    for (Edge *edge = edges; edge; edge = edge->next) {
        FOR_EACH_CELL(cell, b, &edge->state)
        {
            const unsigned object = value_in(&edge->state, cell)->object;
            for (const Edge *other = edges; object && other; other = other->next) {
                const Value *const value = value_in(&other->state, cell);
                if (value && value->object != object) {
                    resume(b, edge);
                    materialise(b, object - 1);
                    suspend(b, edge);
                    return true;
                }
            }
        }
    }
    return false;
}

static void add_incoming(Builder *b, Ir phi, Ir ir, Block from)
{
    ir_go_to(b, from);
    ir = ir_convert(b, ir, LLVMTypeOf(phi));
    LLVMAddIncoming(phi, &ir, &from, 1);
}

static Ir new_phi(const Builder *b, Block block, LLVMTypeRef type)
{
    ir_go_to(b, block);
    return LLVMBuildPhi(b->llvm, type, "");
}

static Value merge_cell(Builder *b, const Edge *edges, Cell cell, Block meeting)
{
    Value merged = *value_in(&edges->state, cell);
    bool differs = false;
    for (const Edge *edge = edges->next; edge; edge = edge->next) {
        const Value *const value = value_in(&edge->state, cell);
        differs |= !is_same(&merged, value);
        merged.is_present &= value->is_present;
        merged.is_own &= value->is_own;
        merged.origin = value->origin == merged.origin ? merged.origin : 0;
        merged.class = value->class == merged.class ? merged.class : NULL;
    }
    if (differs)
        merged.ir = new_phi(b, meeting, type_of_cell(b, &edges->state, cell));
    for (const Edge *edge = edges; differs && edge; edge = edge->next)
        add_incoming(b, merged.ir, value_in(&edge->state, cell)->ir, edge->block);
    return merged;
}

static void merge_counts(Builder *b, const Edge *edges, Block meeting)
{
    State *const state = &b->state;
    bool do_ticks_differ = false, do_turns_differ = false;
    for (const Edge *edge = edges; edge; edge = edge->next) {
        do_ticks_differ |= edge->state.ticks != state->ticks;
        do_turns_differ |= edge->state.turns != state->turns;
        /* An inlined call more or less does not matter, but each turn of a loop must count. */
        if (edge->state.uncounted > state->uncounted)
            state->uncounted = edge->state.uncounted;
        state->noted &= edge->state.noted;
        if (edge->state.checkpoint != state->checkpoint)
            state->checkpoint = NULL;
    }
    state->ticks = do_ticks_differ ? new_phi(b, meeting, b->i64) : state->ticks;
    state->turns = do_turns_differ ? new_phi(b, meeting, b->i64) : state->turns;
    for (const Edge *edge = edges; edge; edge = edge->next) {
        if (do_ticks_differ)
            add_incoming(b, state->ticks, edge->state.ticks, edge->block);
        if (do_turns_differ)
            add_incoming(b, state->turns, edge->state.turns, edge->block);
    }
}

static void merge(Builder *b, Edge *edges)
{
    while (allocate_one_that_differs(b, edges))
        continue;
    Block meeting = ir_block(b);
    b->state = state_copy(b, &edges->state);
    FOR_EACH_CELL(cell, b, &edges->state)
    {
        set_cell(b, cell, merge_cell(b, edges, cell, meeting));
    }
    merge_counts(b, edges, meeting);
    for (const Edge *edge = edges; edge; edge = edge->next) {
        ir_go_to(b, edge->block);
        LLVMBuildBr(b->llvm, meeting);
    }
    ir_go_to(b, meeting);
}

/* An object that is virtual at a loop's head is taken to stay so, with the same final fields and
 * the same virtual objects in the others. */
static bool may_change(const Builder *b, Cell cell, const bool *is_written)
{
    if (cell.object)
        return !value_in(&b->state, cell)->object &&
               !(b->state.objects[cell.object - 1]->fields[cell.number]->access & ACC_FINAL);
    const uint32_t slot = cell.number - b->scope->first;
    return cell.number >= b->scope->first && is_written[slot] &&
           flow_use(b->scope->flow, b->number, slot);
}

/* The first value is made where the tests before the loop can use it. */
static Ir start_phi(Builder *b, const OpenLoop *loop, Ir first, LLVMTypeRef type)
{
    ir_go_to(b, loop->before);
    first = ir_convert(b, first, type);
    Ir phi = new_phi(b, loop->head, type);
    add_incoming(b, phi, first, loop->landing);
    return phi;
}

static void start_loop(Builder *b)
{
    const Flow *const flow = b->scope->flow;
    const Course course = flow_follow_loop(&b->scratch, flow, b->number, false);
    const bool *const is_written = course.is_written;
    forget_dead(b);
    ensure_checkpoint(b);
    for (uint32_t slot = 0; slot < flow->slot_count; slot++) {
        if (is_written[slot] && slot_at(b, slot)->object)
            slot_as(b, slot, LONG);
    }
    count_ticks(b);
    const OpenLoop *const loop = open_loop(b, &course);
    Block head = loop->head;
    FOR_EACH_CELL(cell, b, &b->state)
    {
        if (may_change(b, cell, is_written))
            set_cell(b, cell,
                     (Value){.ir = start_phi(b, loop, value_in(&b->state, cell)->ir,
                                             type_of_cell(b, &b->state, cell))});
    }
    b->state.noted = b->is_twin ? 0 : b->state.noted;
    b->state.ticks = start_phi(b, loop, b->state.ticks, b->i64);
    b->state.turns = start_phi(b, loop, b->state.turns, b->i64);
    LLVMBuildBr(b->llvm, head);
    ir_go_to(b, head);
    const Edge start = {state_copy(b, &b->state), head, NULL};
    b->scope->heads[b->number] = arena_copy(&b->scratch, &start, sizeof start);
    poll_for_attention(b);
}

static bool is_phi_of(const Edge *head, const Value *value)
{
    return value->ir && LLVMIsAPHINode(value->ir) &&
           LLVMGetInstructionParent(value->ir) == head->block;
}

static void close_loop(Builder *b, const Edge *head)
{
    b->state.loop->counter = NULL; /* This turn passes by whatever is built later. */
    FOR_EACH_CELL(cell, b, &head->state)
    {
        const Value *const value = value_in(&b->state, cell);
        if (value && value->object && is_phi_of(head, value_in(&head->state, cell)))
            materialise(b, value->object - 1U);
    }
    count_ticks(b);
    Block here = ir_here(b);
    FOR_EACH_CELL(cell, b, &head->state)
    {
        const Value *const first = value_in(&head->state, cell);
        const Value *const value = value_in(&b->state, cell);
        if (first->object && (!value || !is_same(first, value)))
            make_real(b, head->state.objects[first->object - 1]);
        else if (value && is_phi_of(head, first))
            add_incoming(b, first->ir, value->ir, here);
        else if (cell.object && (!value || !is_same(first, value)))
            make_real(b, head->state.objects[cell.object - 1]);
    }
    add_incoming(b, head->state.ticks, b->state.ticks, here);
    add_incoming(b, head->state.turns, b->state.turns, here);
    LLVMBuildBr(b->llvm, head->block);
}

Edge fork_on(Builder *b, Ir condition)
{
    const Edge other = {state_copy(b, &b->state), ir_block(b), NULL};
    Block then = ir_block(b);
    ir_branch(b, condition, then, other.block, false);
    ir_go_to(b, then);
    b->scope->is_forked = true;
    return other;
}

void take_up(Builder *b, const Edge *edge)
{
    b->state = edge->state;
    ir_go_to(b, edge->block);
    b->is_reached = true;
    b->scope->is_forked = false;
}

void jump_to(Builder *b, Scope *scope, uint32_t number)
{
    Scope *const from = b->scope;
    const uint32_t source = b->number;
    b->scope = scope;
    b->number = number;
    b->state = state_copy(b, &b->state);
    forget_dead(b);
    leave_loops(b, scope, number);
    if (!scope->flow->is_inside[number]) {
        count_ticks(b);
        leave(b, CAUSE_END);
    } else if (ensure_checkpoint(b), scope->heads[number]) {
        close_loop(b, scope->heads[number]);
    } else {
        const Edge edge = {b->state, ir_here(b), scope->arrivals[number]};
        scope->arrivals[number] = arena_copy(&b->scratch, &edge, sizeof edge);
    }
    b->scope = from;
    b->number = source;
    b->is_reached = false;
}

void arrive(Builder *b)
{
    Edge *const edges = b->scope->arrivals[b->number];
    b->scope->arrivals[b->number] = NULL;
    if (edges && edges->next)
        merge(b, edges);
    else if (edges)
        resume(b, edges);
    b->is_reached |= edges != NULL;
    if (b->is_reached)
        leave_loops(b, b->scope, b->number);
    if (b->is_reached && b->scope->flow->is_head[b->number])
        start_loop(b);
}
