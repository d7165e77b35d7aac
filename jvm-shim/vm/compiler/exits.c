/* The ways out of compiled code. Each is a call with a stack map, which says where the values are
 * and so needs no instructions to gather them. */
#include <assert.h>
#include <string.h>

#include "compiler/builder.h"
#include "compiler/object.h"

/* The operands of LLVM's patch point, before those that the stack map records. */
enum { FIXED_OPERANDS = 6 };

typedef struct Listing {
    Builder *b;
    const State *state;
    Way *way;
    uint16_t numbers[MOST_VIRTUAL_OBJECTS]; /* As in Piece. */
    Ir *operands;
    unsigned count;
} Listing;

void list_add(Builder *b, List **list, const void *item)
{
    *list = arena_copy(&b->scratch, &(List){item, *list}, sizeof(List));
}

State state_copy(Builder *b, const State *state)
{
    State copy = *state;
    copy.slots = arena_copy(&b->scratch, state->slots, state->count * sizeof(Value));
    return copy;
}

void ensure_checkpoint(Builder *b)
{
    if (b->state.checkpoint)
        return;
    const Checkpoint checkpoint = {state_copy(b, &b->state), b->scope, b->number, NULL};
    b->state.checkpoint = arena_copy(&b->scratch, &checkpoint, sizeof checkpoint);
}

void note_effect(Builder *b)
{
    b->state.checkpoint = NULL;
    b->state.noted = b->is_twin ? 0 : b->state.noted;
}

static void list_value(Listing *listing, const Value *value, Piece piece);

static uint16_t list_object(Listing *listing, unsigned object)
{
    Way *const way = listing->way;
    if (listing->numbers[object])
        return listing->numbers[object];
    const Virtual *const virtual = listing->state->objects[object];
    const uint16_t holder = (uint16_t)(way->frame_count + way->object_count);
    way->objects[way->object_count++] = virtual->class;
    listing->numbers[object] = way->object_count;
    for (unsigned i = 0; i < virtual->count; i++) {
        const Field *const field = virtual->fields[i];
        const size_t width = spmt_jvm_width(spmt_jvm_type_of(*field->descriptor));
        list_value(listing, &virtual->values[i],
                   (Piece){.holder = holder, .offset = field->offset, .width = (unsigned)width});
    }
    return listing->numbers[object];
}

/* What is left out is zero. */
static void list_value(Listing *listing, const Value *value, Piece piece)
{
    const Builder *const b = listing->b;
    if (value->object) {
        piece.object = list_object(listing, value->object - 1U);
    } else if (!value->ir || LLVMIsNull(value->ir)) {
        return;
    } else {
        LLVMTypeRef type = LLVMTypeOf(value->ir);
        piece.is_narrow = type == b->i32 || type == b->f32;
        listing->operands[listing->count++] =
            LLVMIsConstant(value->ir) ? ir_convert(b, value->ir, b->i64) : value->ir;
    }
    listing->way->pieces[listing->way->piece_count++] = piece;
}

/* The slots of callers have been cleared of what is dead, and so have all for CAUSE_CALLEE. */
static void list_frames(Listing *listing, const Scope *innermost, uint32_t number)
{
    const Builder *const b = listing->b;
    for (const Scope *scope = innermost; scope; number = scope->call, scope = scope->caller) {
        listing->way->frames[scope->depth] = (Inlined){scope->flow->method, number};
        const bool is_calling = scope != innermost || listing->way->cause == CAUSE_CALLEE;
        for (uint32_t slot = 0; slot < scope->flow->slot_count; slot++) {
            if ((is_calling || flow_use(scope->flow, number, slot)) &&
                (scope->caller || !b->is_output || b->is_output[slot]))
                list_value(listing, &listing->state->slots[scope->first + slot],
                           (Piece){.holder = (uint16_t)scope->depth,
                                   .offset = (unsigned)(sizeof(Frame) + slot * sizeof(Slot)),
                                   .width = sizeof(Slot)});
        }
    }
}

static Way *keep_way(Builder *b, const Way *draft)
{
    Way way = *draft;
    way.frames = arena_copy(&b->lasting, way.frames, way.frame_count * sizeof(Inlined));
    way.objects = arena_copy(&b->lasting, way.objects, way.object_count * sizeof(Class *));
    way.pieces = arena_copy(&b->lasting, way.pieces, way.piece_count * sizeof(Piece));
    return arena_copy(&b->lasting, &way, sizeof way);
}

static Ir patch_point(const Builder *b, Ir *operands, unsigned count)
{
    static const char name[] = "llvm.experimental.patchpoint.i64";
    Ir function = LLVMGetIntrinsicDeclaration(
        b->module, LLVMLookupIntrinsicID(name, sizeof name - 1), NULL, 0);
    return LLVMBuildCall2(b->llvm, LLVMGlobalGetValueType(function), function, operands, count, "");
}

static void build_way(Builder *b, const State *state, const Scope *scope, uint32_t number,
                      Cause cause)
{
    const size_t most = state->count + b->object_count * MOST_VIRTUAL_FIELDS;
    Inlined frames[scope->depth + 1];
    Class *objects[MOST_VIRTUAL_OBJECTS];
    Piece pieces[most];
    Ir operands[FIXED_OPERANDS + 3 + most];
    Way way = {cause, (uint16_t)(scope->depth + 1), 0, 0, frames, objects, pieces};
    Listing listing = {b, state, &way, {0}, operands, FIXED_OPERANDS};
    operands[listing.count++] = b->frame;
    operands[listing.count++] = cause == CAUSE_CALLEE ? ir_long(b, 0) : state->ticks;
    if (b->entry->is_loop)
        operands[listing.count++] = state->turns;
    list_frames(&listing, scope, number);

    Ir target = LLVMConstIntToPtr(ir_long(b, (uintptr_t)b->host->leave), LLVMPointerType(b->i8, 0));
    const Ir fixed[FIXED_OPERANDS] = {ir_pointer(b, keep_way(b, &way)),
                                      ir_int(b, CALL_BYTES),
                                      target,
                                      ir_int(b, 2),
                                      ir_pointer(b, b->unit),
                                      b->bridge};
    memcpy(operands, fixed, sizeof fixed);
    Ir result = patch_point(b, operands, listing.count);
    LLVMBuildBr(b->llvm, b->departure);
    Block here = ir_here(b);
    LLVMAddIncoming(LLVMGetFirstInstruction(b->departure), &result, &here, 1);
}

static Block way_of_checkpoint(Builder *b)
{
    Checkpoint *const checkpoint = b->state.checkpoint;
    assert(checkpoint);
    if (!checkpoint->block) {
        Block here = ir_here(b);
        ir_go_to(b, checkpoint->block = ir_block(b));
        build_way(b, &checkpoint->state, checkpoint->scope, checkpoint->number, CAUSE_TRAP);
        ir_go_to(b, here);
    }
    return checkpoint->block;
}

void guard(Builder *b, Ir condition)
{
    uint64_t holds;
    if (ir_is_constant(condition, &holds) && holds)
        return;
    Block next = ir_block(b);
    ir_branch(b, condition, next, way_of_checkpoint(b), true);
    ir_go_to(b, next);
}

void trap(Builder *b)
{
    LLVMBuildBr(b->llvm, way_of_checkpoint(b));
    b->is_reached = false;
}

void leave(Builder *b, Cause cause)
{
    build_way(b, &b->state, b->scope, b->number, cause);
    b->is_reached = false;
}

void doubt(Builder *b, const volatile unsigned short *state, unsigned short then)
{
    list_add(b, &b->doubts, arena_copy(&b->scratch, &(Doubt){state, then}, sizeof(Doubt)));
}

void count_ticks(Builder *b)
{
    b->state.ticks = ir_offset(b, b->state.ticks, -(uint64_t)b->state.uncounted);
    b->state.uncounted = 0;
}

static void add_to(const Builder *b, Ir address, Ir amount)
{
    const Alias alias = {.memory = COUNTS};
    ir_store(b, address, LLVMBuildAdd(b->llvm, ir_load(b, address, b->i64, alias), amount, ""),
             alias);
}

/* A loop leaves once there is better code, since it may never end. */
static void warm_entry(Builder *b)
{
    Ir heat = ir_pointer(b, &b->entry->heat);
    ir_store(
        b, heat,
        LLVMBuildAdd(b->llvm, ir_load_afresh(b, heat, b->i32), ir_int(b, SPMT_JVM_QUANTUM), ""),
        ALIAS(.memory = COUNTS));
    Ir latest = ir_load_afresh(b, ir_pointer(b, &b->entry->unit), b->i64);
    guard(b, ir_compare(b, LLVMIntEQ, latest, ir_pointer(b, b->unit)));
}

/* As spmt_jvm_end_quantum(), with no call, which would cost a loop its registers. */
void poll_for_attention(Builder *b)
{
    count_ticks(b);
    b->state.checkpoint = NULL;
    ensure_checkpoint(b);
    Ir ticks = b->state.ticks, has_time = ir_compare(b, LLVMIntSGE, ticks, ir_long(b, 0));
    if (b->host->leaves_at_random) {
        guard(b, has_time);
        return;
    }
    Block on_time = ir_block(b), spent = ir_block(b);
    ir_branch(b, has_time, on_time, spent, true);
    ir_go_to(b, spent);
    Ir context = ir_context(b), fuel = ir_offset(b, context, offsetof(spmt_context, fuel));
    Ir attention =
        ir_load_afresh(b, ir_offset(b, context, offsetof(spmt_context, attention)), b->i64);
    guard(b, ir_compare(b, LLVMIntEQ, attention, ir_long(b, 0)));
    if (b->is_quick)
        warm_entry(b);
    const uint64_t burnt = b->is_twin ? SPMT_JVM_QUANTUM_FUEL : 0;
    if (b->is_twin) {
        guard(b, ir_compare(b, LLVMIntSGE, ir_load_at(b, fuel, 0, b->i64, COUNTS), ir_long(b, 0)));
        add_to(b, fuel, ir_long(b, -burnt));
    }
    add_to(b, ir_offset(b, context, offsetof(spmt_context, progress)),
           LLVMBuildSub(b->llvm, ir_long(b, SPMT_JVM_QUANTUM - burnt), ticks, ""));
    b->state.ticks = ir_rejoin(b, ir_long(b, SPMT_JVM_QUANTUM), on_time, ticks);
    b->state.checkpoint = NULL;
}
