/* Random programs on the whole runtime, with real threads, against a plain recursive run. Their
 * children defer, guess, predict, nest, hop and conflict. A seed fixes the program, not the
 * schedule. */
#include <spmt/deferred.h>
#include <string.h>

#include "libspmt/life/fork.h"
#include "libspmt/state/child.h"
#include "libspmt/state/runtime.h"
#include "libspmt/techniques/hops.h"
#include "libspmt/techniques/quiet.h"
#include "tests/libspmt/host.h"
#include "tests/support/property.h"
#include "tests/support/suite.h"

enum { FUNCTIONS = 4, LENGTH = 8, REGISTERS = 3, MEMORY = 2 * SPMT_LINE_BYTES };
enum { ROOM = LENGTH + 3 };

/* `a`, `b` and `c` are registers. A function's result is its register 0. */
typedef enum Code {
    MIX,    /* a = 3 b + c + place */
    CALL,   /* a = the next function of b */
    LOAD,   /* a = memory[place] */
    STORE,  /* memory[place] = b */
    MOVE,   /* a = b */
    SKIP,   /* The next instruction, if b is odd. */
    FOLLOW, /* a = memory[a word that b picks] */
    PRINT,  /* b; a child may not. */
    AGAIN,  /* Back to the start, until that has been done `place` times. */
    RETURN,
} Code;

typedef struct Instruction {
    uint8_t code, a, b, c, place, width;
    bool predicts; /* A call's child does, instead of deferring. */
} Instruction;

typedef struct Machine {
    _Alignas(SPMT_LINE_BYTES) uint8_t memory[MEMORY];
    uint64_t printed;
} Machine;

typedef struct Call {
    const Instruction *pc;
    uint64_t turn, registers[REGISTERS], scratch;
} Call;

static Instruction program[FUNCTIONS][ROOM];
static Machine real, expected;
static volatile AO_t started, finished;
static spmt_statistics total;
static bool makes_own_forks;

static uint64_t run_sequentially(size_t function, uint64_t argument)
{
    uint64_t r[REGISTERS] = {argument}, turn = 0;
    for (size_t next = 0;;) {
        const Instruction *const pc = &program[function][next++];
        if (pc->code == MIX)
            r[pc->a] = 3 * r[pc->b] + r[pc->c] + pc->place;
        else if (pc->code == CALL)
            r[pc->a] = run_sequentially(function + 1, r[pc->b]);
        else if (pc->code == LOAD)
            r[pc->a] = spmt_peek(&expected.memory[pc->place], pc->width);
        else if (pc->code == STORE)
            spmt_poke(&expected.memory[pc->place], pc->width, r[pc->b]);
        else if (pc->code == MOVE)
            r[pc->a] = r[pc->b];
        else if (pc->code == SKIP)
            next += r[pc->b] & 1;
        else if (pc->code == AGAIN)
            next = turn++ < pc->place ? 0 : next;
        else if (pc->code == FOLLOW)
            r[pc->a] = spmt_peek(&expected.memory[r[pc->b] % (MEMORY / 8) * 8], pc->width);
        else if (pc->code == PRINT)
            expected.printed = expected.printed * 31 + r[pc->b];
        else
            return r[0];
    }
}

/* An operation is an instruction's code, and above that its place. */
static bool evaluate(unsigned operation, uint64_t b, uint64_t c, uint64_t *result, void *context)
{
    (void)context;
    if (operation % 256 == FOLLOW)
        *result = (uintptr_t)&real.memory[b % (MEMORY / 8) * 8];
    else
        *result = operation % 256 == SKIP ? b & 1 : 3 * b + c + operation / 256;
    return true;
}

static uint64_t value_of(const Call *call)
{
    const Instruction *const pc = call->pc;
    uint64_t value;
    evaluate(pc->code + 256 * pc->place, call->registers[pc->b], call->registers[pc->c], &value,
             NULL);
    return value;
}

static size_t function_of(const Call *call)
{
    return ((uintptr_t)call->pc - (uintptr_t)program) / sizeof *program;
}

static void go_again(Call *call)
{
    call->pc = call->turn++ < call->pc->place ? program[function_of(call)] : call->pc + 1;
}

static Call *enter(spmt_frames *frames, Call *caller)
{
    caller[1] = (Call){program[function_of(caller) + 1], 0, {caller->registers[caller->pc->b]}};
    frames->top = (char *)(caller + 2);
    return caller + 1;
}

static void *result_slot(void *frame)
{
    Call *const caller = frame;
    return &caller->registers[caller->pc->a];
}

static void resume(Call *caller, uint64_t result)
{
    *(uint64_t *)result_slot(caller) = result;
    caller->pc++;
}

static unsigned kind_of(const void *address)
{
    return (unsigned)((const uint8_t *)address - real.memory) / sizeof(uint64_t);
}

static bool child_load(spmt_child *child, uint64_t *to, const void *address, size_t width)
{
    uint64_t bits;
    if (spmt_may_read_directly(spmt_child_context(child), kind_of(address)))
        bits = spmt_peek(address, width);
    else if (!spmt_buffer_load(spmt_child_buffer(child), address, width, false, &bits))
        return spmt_defer_load(child, to, address, width, false);
    *to = bits;
    spmt_undefer(child, to);
    return true;
}

/* For an instruction that stays in its frame. False if the child must stop before it. */
static bool child_step(spmt_child *child, Call *call)
{
    const Instruction *const pc = call->pc;
    uint64_t *const a = &call->registers[pc->a], *const b = &call->registers[pc->b];
    const spmt_operation operation = {pc->code + 256 * pc->place, b, &call->registers[pc->c]};
    const bool is_known = !spmt_is_deferred(child, b);
    uint64_t way = value_of(call);
    switch (pc->code) {
    case MIX:
        if (!is_known || spmt_is_deferred(child, operation.y))
            return spmt_defer_operation(child, a, &operation);
        *a = value_of(call);
        spmt_undefer(child, a);
        return true;
    case LOAD:
        return child_load(child, a, &real.memory[pc->place], pc->width);
    case STORE:
        spmt_note_write(spmt_child_context(child), kind_of(&real.memory[pc->place]));
        return is_known ? spmt_buffer_store(spmt_child_buffer(child), &real.memory[pc->place],
                                            pc->width, false, *b)
                        : spmt_defer_store(child, &real.memory[pc->place], pc->width, b);
    case MOVE:
        return spmt_defer_move(child, a, b) && (*a = *b, true);
    case SKIP:
        return (is_known || spmt_guess(child, &operation, pc, &way)) && (call->pc += way & 1, true);
    case FOLLOW:
        return is_known
                   ? child_load(child, a, (void *)way, pc->width)
                   : spmt_defer_operation(child, &call->scratch, &operation) &&
                         spmt_defer_load_through(child, a, &call->scratch, 0, pc->width, false);
    default:
        return false;
    }
}

static spmt_stop child_advance(spmt_child *child, Call **top)
{
    spmt_context *const context = spmt_child_context(child);
    Call *const call = *top;
    const Instruction *const pc = call->pc;
    if (pc->code == CALL) {
        if (!spmt_defer_move(child, call[1].registers, &call->registers[pc->b]))
            return SPMT_STOP_UNKNOWN_VALUE;
        *top = enter(&context->frames, call);
    } else if (pc->code == RETURN) {
        if ((char *)call == context->frames.base)
            return SPMT_STOP_UNSAFE;
        const spmt_stop stop =
            spmt_defer_return(child, call, call - 1, call->registers, result_slot);
        if (stop != SPMT_GO_ON)
            return stop;
        resume(--*top, call->registers[0]);
    } else if (pc->code == AGAIN) {
        go_again(call);
    } else if (child_step(child, call)) {
        call->pc++;
    } else {
        return SPMT_STOP_UNKNOWN_VALUE;
    }
    const bool is_on_entry = pc->code == CALL;
    return spmt_child_poll_is_due(context, is_on_entry) ? spmt_child_poll(child, *top, is_on_entry)
                                                        : SPMT_GO_ON;
}

static bool child_begin(spmt_child *child, Call *call)
{
    spmt_defer_doubtful_slots(child, call->registers);
    spmt_undefer(child, result_slot(call));
    if (!call->pc->predicts && !spmt_defer_result(child, result_slot(call)))
        return false;
    resume(call, call->pc->predicts ? spmt_child_predict(child) : 0);
    return true;
}

static spmt_stop run(spmt_child *child, void **frame, void *worker, void *context)
{
    (void)worker, (void)context;
    Call *top = *frame;
    spmt_stop stop = SPMT_GO_ON;
    raise_flag(&started);
    if (child_begin(child, top)) {
        while (stop == SPMT_GO_ON)
            stop = child_advance(child, &top);
    }
    *frame = top;
    raise_flag(&finished);
    return stop;
}

static void *caller(void *frame, const void **site, void *context)
{
    (void)context;
    *site = ((Call *)frame)[-1].pc;
    return (Call *)frame - 1;
}

static void parent_step(Call *call)
{
    const Instruction *const pc = call->pc;
    uint64_t *const a = &call->registers[pc->a], b = call->registers[pc->b];
    if (pc->code == MIX || pc->code == MOVE)
        *a = pc->code == MIX ? value_of(call) : b;
    else if (pc->code == LOAD || pc->code == FOLLOW)
        *a = spmt_peek(pc->code == LOAD ? &real.memory[pc->place] : (void *)value_of(call),
                       pc->width);
    else if (pc->code == STORE)
        spmt_poke(&real.memory[pc->place], pc->width, b);
    else if (pc->code == PRINT)
        real.printed = real.printed * 31 + b;
    call->pc += 1 + (pc->code == SKIP && b & 1);
}

/* No policy hops often enough in so short a program, so here the test makes the parent's forks. */
static void fork_with_hops(spmt_parent *parent, Call *top)
{
    ForkPoint point = {.frame = (char *)top};
    spmt_child *const child = choose(2) && fork_point_below(&parent->task, &point)
                                  ? fork_prepare(&parent->task, &point)
                                  : NULL;
    if (child) {
        AO_store(&child->context.attention, choose(2) ? SPMT_ATTEND_ON_ENTRY : 0);
        quiet_watch(child, choose(2) ? UINT64_MAX : choose(1 << 16));
        hops_plan(child, choose(4));
        fork_start(child, 0);
    }
}

/* After some forks the parent waits, so that children get ahead even on one core. */
static void parent_poll(spmt_parent *parent, spmt_context *context, Call *top, bool is_on_entry,
                        unsigned *waits)
{
    const uintptr_t watermark = (uintptr_t)context->frames.watermark;
    const AO_t before = AO_load(&finished);
    if (makes_own_forks)
        fork_with_hops(parent, top);
    else
        spmt_poll(parent, top, is_on_entry);
    if ((uintptr_t)context->frames.watermark > watermark && *waits) {
        --*waits;
        wait_for(&finished, before + 1);
        wait_for(&finished, AO_load(&started));
    }
}

static uint64_t run_as_parent(uint64_t argument)
{
    Call calls[FUNCTIONS] = {{program[0], 0, {argument}}}, *top = calls;
    spmt_context context = {{(char *)calls, (char *)(calls + 1), (char *)(calls + FUNCTIONS)}};
    spmt_parent *const parent = spmt_attach(runtime, &context, NULL);
    for (unsigned waits = 4; top > calls || top->pc->code != RETURN;) {
        const Code code = top->pc->code;
        if (code == CALL) {
            top = enter(&context.frames, top);
        } else if (code == RETURN) {
            const bool joins = (uintptr_t)top <= (uintptr_t)context.frames.watermark;
            const uint64_t result = top->registers[0];
            Call *const resumed = joins ? spmt_join(parent, top, result) : NULL;
            if (!resumed) {
                context.frames.top = (char *)top;
                resume(top - 1, result);
            }
            top = resumed ? resumed : top - 1;
        } else if (code == AGAIN) {
            go_again(top);
        } else {
            if (code == STORE)
                spmt_note_write(&context, kind_of(&real.memory[top->pc->place]));
            parent_step(top);
        }
        if (spmt_poll_is_due(&context, code == CALL))
            parent_poll(parent, &context, top, code == CALL, &waits);
    }
    spmt_detach(parent);
    return top->registers[0];
}

static Instruction choose_instruction(bool may_call)
{
    static const uint8_t codes[] = {MIX,   CALL, CALL, CALL, CALL, CALL, LOAD, LOAD,   STORE, STORE,
                                    STORE, MIX,  MIX,  LOAD, MOVE, MOVE, SKIP, FOLLOW, PRINT};
    Instruction instruction = {.code = codes[choose(sizeof codes)]};
    if (instruction.code == CALL && !may_call)
        instruction.code = MIX;
    instruction.a = (uint8_t)choose(REGISTERS);
    instruction.b = (uint8_t)choose(REGISTERS);
    instruction.c = (uint8_t)choose(REGISTERS);
    instruction.width = (uint8_t)(choose(2) ? 8 >> choose(4) : 8);
    instruction.place = (uint8_t)(choose(choose(2) ? MEMORY : 16) & -instruction.width);
    instruction.predicts = choose(8) == 7;
    return instruction;
}

static void choose_program(void)
{
    static const char *const names[] = {"mix",  "call", "load",   "store",
                                        "move", "skip", "follow", "print"};
    for (size_t f = 0; f < FUNCTIONS; f++) {
        Instruction *pc = program[f];
        for (; pc < program[f] + LENGTH && choose_more(12); pc++) {
            *pc = choose_instruction(f + 1 < FUNCTIONS);
            narrate("f%zu: %s a=%d b=%d c=%d place=%d width=%d predicts=%d", f, names[pc->code],
                    pc->a, pc->b, pc->c, pc->place, pc->width, pc->predicts);
        }
        pc[0] = (Instruction){.code = AGAIN, .place = (uint8_t)(f < 2 ? choose(8) : 0)};
        pc[1] = pc[2] = (Instruction){.code = RETURN};
        narrate("f%zu: again %d times", f, pc->place);
    }
}

static spmt_policy policy;

/* Each program runs a few times, so that its sites learn. */
static const char *run_equals_the_sequential_run(void)
{
    spmt_config config = {.host = {caller, run, evaluate}, .policy = policy, .cores = 4};
    config.host.reports_writes = choose(2);
    config.workers = 1 + choose(2);
    config.seed = choose(1000);
    config.max_children = 16;
    config.buffer_lines = 16;
    choose_program();
    real = expected = (Machine){0};
    if (spmt_create(&config, &runtime) != SPMT_OK)
        return "a runtime can be created";

    bool is_equal = true;
    for (uint64_t round = 0; round < 3 && is_equal; round++) {
        is_equal = run_as_parent(round) == run_sequentially(0, round) &&
                   memcmp(real.memory, expected.memory, MEMORY) == 0 &&
                   real.printed == expected.printed;
    }
    const spmt_statistics numbers = statistics();
    total.commits += numbers.commits;
    total.nested_forks += numbers.nested_forks;
    total.conflicts += numbers.conflicts;
    total.mispredictions += numbers.mispredictions;
    total.stops[SPMT_STOP_HOP] += numbers.stops[SPMT_STOP_HOP];
    spmt_destroy(runtime);
    return is_equal ? NULL
                    : "the result, the memory and the output are those of the sequential run";
}

static void check_policy(spmt_policy chosen)
{
    policy = chosen;
    check_property(run_equals_the_sequential_run, 150);
    ck_assert(total.commits && total.nested_forks && total.conflicts && total.mispredictions);
}

START_TEST(eager_policy_never_changes_a_result)
{
    check_policy(SPMT_EAGER);
}
END_TEST

START_TEST(stress_policy_never_changes_a_result)
{
    check_policy(SPMT_STRESS);
    ck_assert(total.stops[SPMT_STOP_HOP]);
}
END_TEST

START_TEST(hops_and_bets_never_change_a_result)
{
    makes_own_forks = true;
    check_policy(SPMT_EAGER);
}
END_TEST

Suite *test_suite(void)
{
    return suite_of("programs", NULL, NULL,
                    TESTS(eager_policy_never_changes_a_result, stress_policy_never_changes_a_result,
                          hops_and_bets_never_change_a_result));
}
