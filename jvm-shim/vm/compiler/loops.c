/* Replaces the range checks of a counted loop with a test before it.
 *
 * In `for (i = first; i < limit; i += step) a[i + c]`, every index is in range if the first and the
 * last are. That needs `a`, `c` and `limit` as they are before the loop. If the test fails, the
 * interpreter runs the loop, and the code is made again with a check at each access. */
#include "compiler/builder.h"

/* Each failed test costs a compilation, and an entry has only so many. */
enum { MOST_ATTEMPTS = 4, DEEPEST_EXPRESSION = 4 };

/* A load in the loop, and how to make it before. */
typedef struct Fetch {
    Ir value;
    Ir object; /* NULL for a static field. */
    uint64_t offset;
    Alias alias; /* HEADERS for an array's length. */
} Fetch;

OpenLoop *open_loop(Builder *b, const Course *course)
{
    OpenLoop loop = {.outer = b->state.loop,
                     .scope = b->scope,
                     .course = *course,
                     .start = b->number,
                     .before = ir_here(b),
                     .landing = ir_block(b),
                     .checkpoint = b->state.checkpoint};
    loop.head = ir_block(b);
    const Code *const code = b->scope->flow->code;
    for (unsigned number = 1; number < code->entry_count; number++) {
        Entry *const entry = code_entry(code, number, PLAIN);
        if (course->is_in_loop[entry->start] && (!loop.entry || entry->start == b->number))
            loop.entry = entry;
    }
    if (b->entry->compilations >= MOST_ATTEMPTS ||
        (loop.entry && AO_short_load(&loop.entry->has_failed_test)))
        loop.entry = NULL;
    b->state.loop = arena_copy(&b->scratch, &loop, sizeof loop);
    list_add(b, &b->loops, b->state.loop);
    return b->state.loop;
}

void leave_loops(Builder *b, const Scope *scope, uint32_t number)
{
    for (const OpenLoop *loop; (loop = b->state.loop); b->state.loop = loop->outer) {
        if (loop->scope == scope ? loop->course.is_in_loop[number]
                                 : loop->scope->depth < scope->depth)
            return;
    }
}

void close_loops(Builder *b)
{
    for (const List *list = b->loops; list; list = list->next) {
        const OpenLoop *const loop = list->item;
        ir_go_to(b, loop->before);
        LLVMBuildBr(b->llvm, loop->landing);
    }
}

/* Like guard(), but a failure is remembered. */
static void insist(Builder *b, const OpenLoop *loop, Ir condition)
{
    Block next = ir_block(b), failed = ir_block(b);
    ir_branch(b, condition, next, failed, true);
    ir_go_to(b, failed);
    ir_store(b, ir_pointer(b, &loop->entry->has_failed_test), LLVMConstInt(b->i16, true, false),
             ALIAS(.memory = COUNTS));
    trap(b);
    b->is_reached = true;
    ir_go_to(b, next);
}

/* Changes from building in the loop to building before it, or back. */
static void change_sides(Builder *b, OpenLoop *loop)
{
    Block here = ir_here(b);
    Checkpoint *const checkpoint = b->state.checkpoint;
    ir_go_to(b, loop->before);
    b->state.checkpoint = loop->checkpoint;
    loop->before = here;
    loop->checkpoint = checkpoint;
}

/* Blocks lie in the order of their making, and the loop's own were all made after its head. */
static bool is_from_before(const OpenLoop *loop, Ir ir)
{
    Block block = LLVMIsAInstruction(ir) ? loop->head : NULL;
    while (block && block != LLVMGetInstructionParent(ir))
        block = LLVMGetNextBasicBlock(block);
    return !block;
}

static const Fetch *fetch_of(const OpenLoop *loop, Ir ir)
{
    const List *list = loop->fields;
    while (list && ((const Fetch *)list->item)->value != ir)
        list = list->next;
    return list ? list->item : NULL;
}

static bool is_arithmetic(Ir ir)
{
    const LLVMOpcode opcode = LLVMGetInstructionOpcode(ir);
    return opcode == LLVMAdd || opcode == LLVMSub || opcode == LLVMMul || opcode == LLVMShl ||
           opcode == LLVMAShr || opcode == LLVMAnd;
}

/* Before its cast, a reference may be to an object of any class. */
static bool is_invariant(const OpenLoop *loop, Ir ir, unsigned depth)
{
    for (const List *cast = loop->casts; cast; cast = cast->next) {
        if (cast->item == ir)
            return false;
    }
    if (is_from_before(loop, ir))
        return true;
    if (depth == DEEPEST_EXPRESSION)
        return false;
    const Fetch *const fetch = fetch_of(loop, ir);
    if (fetch)
        return !fetch->object || is_invariant(loop, fetch->object, depth + 1);
    return (LLVMIsATruncInst(ir) ||
            (is_arithmetic(ir) && is_invariant(loop, LLVMGetOperand(ir, 1), depth + 1))) &&
           is_invariant(loop, LLVMGetOperand(ir, 0), depth + 1);
}

/* Gives an invariant as it is before the loop, with `counter` in place of the loop's. A field may
 * change after all, so the loop compares each with that, which LLVM mostly finds needless. */
static Ir hoist(Builder *b, OpenLoop *loop, Ir ir, Ir counter)
{
    if (ir == loop->counter || is_from_before(loop, ir))
        return ir == loop->counter ? counter : ir;
    const Fetch *const fetch = fetch_of(loop, ir);
    Ir operand = fetch ? fetch->object : LLVMGetOperand(ir, 0);
    Ir x = operand ? hoist(b, loop, operand, counter) : ir_long(b, 0);
    Ir y = !fetch && is_arithmetic(ir) ? hoist(b, loop, LLVMGetOperand(ir, 1), counter) : NULL;
    change_sides(b, loop);
    if (fetch && operand)
        insist(b, loop, ir_is_nonzero(b, x));
    Ir early = y        ? LLVMBuildBinOp(b->llvm, LLVMGetInstructionOpcode(ir), x, y, "")
               : !fetch ? ir_convert(b, x, LLVMTypeOf(ir))
               : fetch->alias.memory == HEADERS
                   ? length_of_array(b, x)
                   : ir_load(b, ir_offset(b, x, fetch->offset), LLVMTypeOf(ir), fetch->alias);
    change_sides(b, loop);
    if (fetch && fetch->alias.memory != HEADERS)
        insist(b, loop, ir_compare(b, LLVMIntEQ, ir, early));
    return early;
}

/* In the loop's own method, the verifier has seen to the class of each slot. A callee may have been
 * chosen by a test in the loop. */
void note_field(Builder *b, const Instruction *pc, Ir value, Ir object, Alias alias)
{
    OpenLoop *const loop = b->state.loop;
    if (!loop || !value ||
        (alias.memory == FIELDS && (loop->scope != b->scope || loop->course.is_written[pc->b])))
        return;
    const Fetch fetch = {value, object, pc->constant, alias};
    list_add(b, &loop->fields, arena_copy(&b->scratch, &fetch, sizeof fetch));
}

void note_cast(Builder *b, Ir object)
{
    for (OpenLoop *loop = b->state.loop; loop; loop = loop->outer)
        list_add(b, &loop->casts, object);
}

static Ir to_long(const Builder *b, Ir x)
{
    return LLVMBuildSExt(b->llvm, x, b->i64, "");
}

/* The counter takes the values from `first` to `last`, unless the loop is empty. It does not
 * overflow, since there is room for one step more. `bound` is the furthest value that passes. */
static void count_turns(Builder *b, OpenLoop *loop, Ir limit)
{
    LLVMBuilderRef llvm = b->llvm;
    const int64_t step = loop->step;
    const bool is_strict = loop->is_strict;
    Ir first = to_long(b, loop->first), stride = ir_long(b, (uint64_t)step);
    Ir bound = ir_offset(b, to_long(b, limit), !is_strict ? 0 : step > 0 ? (uint64_t)-1 : 1);
    loop->is_empty = ir_compare(b, step > 0 ? LLVMIntSGT : LLVMIntSLT, first, bound);
    Ir rest = LLVMBuildSRem(llvm, LLVMBuildSub(llvm, bound, first, ""), stride, "");
    Ir last = LLVMBuildSub(llvm, bound, rest, ""), next = ir_offset(b, last, (uint64_t)step);
    loop->last = ir_convert(b, last, b->i32);
    if (!is_strict || (step != 1 && step != -1))
        insist(b, loop,
               LLVMBuildOr(llvm, loop->is_empty,
                           ir_compare(b, LLVMIntEQ, next, to_long(b, ir_convert(b, next, b->i32))),
                           ""));
}

void find_counter(Builder *b, const Instruction *pc)
{
    OpenLoop *const loop = b->state.loop;
    const spmt_jvm_operation condition = op_operation((Op)pc->op);
    if (!loop || !loop->entry || loop->scope != b->scope || loop->course.test != b->number ||
        b->scope->flow->is_head[b->number] != (b->number == loop->start) ||
        condition < SPMT_JVM_ILT || condition > SPMT_JVM_ILE)
        return;
    const bool stays_if_true = loop->course.is_in_loop[jump_number(b->number, pc->jump)];
    const bool is_constant = pc->op >= OP_IADD_K;
    const bool is_swapped = !is_constant && !loop->course.steps[pc->b];
    const uint32_t slot = is_swapped ? pc->c : pc->b;
    const int32_t step = loop->course.steps[slot];
    Ir counter = slot_at(b, slot)->ir;
    Ir limit = is_constant ? ir_int(b, pc->small) : slot_as(b, is_swapped ? pc->b : pc->c, INT);
    const bool is_less = condition == SPMT_JVM_ILT || condition == SPMT_JVM_ILE;
    const bool is_strict =
        (condition == SPMT_JVM_ILT || condition == SPMT_JVM_IGT) == stays_if_true;
    if (!step || stays_if_true == loop->course.is_in_loop[b->number + 1] ||
        (is_less == stays_if_true) != (is_swapped != (step > 0)) || !counter ||
        !LLVMIsAPHINode(counter) || LLVMGetInstructionParent(counter) != loop->head ||
        LLVMTypeOf(counter) != b->i32 || !is_invariant(loop, limit, 0))
        return;
    loop->counter = counter;
    loop->limit = limit;
    loop->is_strict = is_strict;
    loop->first = LLVMGetIncomingValue(counter, 0);
    loop->step = step;
}

/* Whether the index is `variable` plus an invariant. NULL stands for any variable of the loop. */
static bool follows(const OpenLoop *loop, Ir index, Ir variable, unsigned depth)
{
    if (LLVMIsAPHINode(index))
        return variable ? index == variable : LLVMGetInstructionParent(index) == loop->head;
    const LLVMOpcode opcode = LLVMGetInstructionOpcode(index);
    for (unsigned side = 0; depth < DEEPEST_EXPRESSION && side < 2; side++) {
        if ((opcode == LLVMAdd || (opcode == LLVMSub && !side)) &&
            is_invariant(loop, LLVMGetOperand(index, !side), 0) &&
            follows(loop, LLVMGetOperand(index, side), variable, depth + 1))
            return true;
    }
    return false;
}

bool moves_with_loop(const Builder *b, Ir index)
{
    return b->state.loop && follows(b->state.loop, index, NULL, 0);
}

/* A test for an access that some turns pass by, as in `if (i > 0) a[i - 1]`, would often fail. And
 * every turn must come to the first access, since the limit is compared with its early value there.
 */
static bool may_be_passed_by(const Builder *b, const OpenLoop *loop)
{
    for (const Scope *scope = b->scope; scope != loop->scope->caller; scope = scope->caller) {
        if (scope->is_forked)
            return true;
        for (uint32_t number = 0; number < scope->flow->code->length; number++) {
            if (scope->arrivals[number] && !scope->flow->throws[number] &&
                (scope != loop->scope || loop->course.is_in_loop[number]))
                return true;
        }
    }
    return false;
}

/* A chunk ends before its loop does. */
static Ir turns_ahead(const Builder *b, const OpenLoop *loop)
{
    LLVMBuilderRef llvm = b->llvm;
    Ir step = ir_int(b, loop->step);
    Ir turns = LLVMBuildMul(llvm, LLVMBuildSub(llvm, loop->last, loop->counter, ""), step, "");
    if (b->entry->is_loop && !loop->outer) {
        Ir in_chunk = ir_offset(b, b->state.turns, (uint64_t)-1);
        turns = LLVMBuildSelect(llvm, ir_compare(b, LLVMIntULT, in_chunk, to_long(b, turns)),
                                ir_convert(b, in_chunk, b->i32), turns, "");
    }
    return LLVMBuildMul(llvm, turns, step, "");
}

/* An index wraps as Java's does. If both ends are in range and in order, none between them has. */
bool prove_in_range(Builder *b, Ir array, Ir index, Ir *ahead)
{
    OpenLoop *const loop = b->state.loop;
    LLVMBuilderRef llvm = b->llvm;
    if (!loop || !loop->counter || !follows(loop, index, loop->counter, 0) ||
        !is_invariant(loop, array, 0) || may_be_passed_by(b, loop))
        return false;
    if (!loop->last) {
        Ir limit = hoist(b, loop, loop->limit, NULL);
        change_sides(b, loop);
        count_turns(b, loop, limit);
        change_sides(b, loop);
        doubt(b, &loop->entry->has_failed_test, false);
    }
    Ir low = hoist(b, loop, index, loop->step > 0 ? loop->first : loop->last);
    Ir high = hoist(b, loop, index, loop->step > 0 ? loop->last : loop->first);
    array = hoist(b, loop, array, NULL);
    change_sides(b, loop);
    insist(b, loop, ir_is_nonzero(b, array));
    Ir fits = LLVMBuildAnd(llvm, ir_compare(b, LLVMIntULE, low, high),
                           ir_compare(b, LLVMIntULT, high, length_of_array(b, array)), "");
    insist(b, loop, LLVMBuildOr(llvm, loop->is_empty, fits, ""));
    change_sides(b, loop);
    if (b->is_twin && loop->course.exits == 1 && (loop->step == 1 || loop->step == -1))
        *ahead = turns_ahead(b, loop);
    return true;
}
