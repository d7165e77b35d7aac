/* The meaning of each statement, for a parent and for a child. Any of them can stop part way, and
 * go on from the frame alone. */
#include <spmt/child.h>
#include <spmt/deferred.h>
#include <spmt/loops.h>
#include <spmt/simulation.h>

#include "interpreter.h"

enum { CYCLE_LENGTH = 5, ARGUMENT_VALUES = 16 };

typedef struct Runner {
    const Machine *machine;
    Thread *thread;
    spmt_context *context;
    Frame *frame;
    spmt_parent *parent; /* At most one of these two is set. */
    spmt_child *child;
    uint64_t chain;
} Runner;

#define SPEND(runner, cost) \
    ((runner)->machine->costs ? spmt_spend((runner)->machine->costs->cost) : (void)0)

static inline spmt_stop poll(Runner *runner, bool is_on_entry)
{
    if (runner->child)
        return spmt_child_poll_is_due(runner->context, is_on_entry)
                   ? spmt_child_poll(runner->child, runner->frame, is_on_entry)
                   : SPMT_GO_ON;
    runner->context->progress++;
    if (spmt_poll_is_due(runner->context, is_on_entry))
        spmt_poll(runner->parent, runner->frame, is_on_entry);
    return SPMT_GO_ON;
}

/* A statement rolls only once nothing can stop it, since after a stop it is done again. */
static uint64_t roll(Frame *frame)
{
    frame->rolls++;
    return frame->dice = mix(frame->dice, 0);
}

static bool by_chance(const Frame *frame, uint64_t share)
{
    return mix(frame->dice, 2) % WHOLE < share;
}

static spmt_stop finish_statement(Frame *frame)
{
    frame->done = 0;
    frame->pc++;
    return SPMT_GO_ON;
}

static bool load(Runner *runner, const Line *line)
{
    uint64_t value = 0;
    if (runner->child) {
        SPEND(runner, access);
        if (!spmt_buffer_load(spmt_child_buffer(runner->child), line, sizeof value, false, &value))
            return false;
    } else {
        value = spmt_peek(line, sizeof value);
    }
    runner->frame->state = mix(runner->frame->state, value);
    return true;
}

static bool store(Runner *runner, Line *line)
{
    const uint64_t value = runner->frame->state;
    if (runner->child) {
        SPEND(runner, access);
        return spmt_buffer_store(spmt_child_buffer(runner->child), line, sizeof value, false,
                                 value);
    }
    spmt_poke(line, sizeof value, value);
    return true;
}

static spmt_stop work(Runner *runner)
{
    Frame *const frame = runner->frame;
    while (frame->done < frame->pc->amount) {
        if (runner->machine->costs)
            spmt_spend(TICK_NS);
        else
            runner->chain = spin(runner->chain, runner->machine->spins_per_tick);
        frame->state = mix(frame->state, frame->done++);
        const spmt_stop stop = poll(runner, false);
        if (stop != SPMT_GO_ON)
            return stop;
    }
    return finish_statement(frame);
}

/* One line of a run that starts at a random place. */
static spmt_stop read_or_write(Runner *runner)
{
    Frame *const frame = runner->frame;
    const Thread *const thread = runner->thread;
    if (frame->done == frame->pc->amount) {
        roll(frame);
        return finish_statement(frame);
    }
    const size_t line = (frame->dice + frame->done) & (thread->lines - 1);
    if (frame->pc->op == OP_READ ? !load(runner, &thread->input[line])
                                 : !store(runner, &thread->results[line]))
        return SPMT_STOP_BUFFER_FULL;
    frame->done++;
    return poll(runner, false);
}

static spmt_stop depend(Runner *runner)
{
    Frame *const frame = runner->frame;
    if (by_chance(frame, frame->pc->amount) && !load(runner, &runner->thread->cell))
        return SPMT_STOP_BUFFER_FULL;
    roll(frame);
    return finish_statement(frame);
}

static spmt_stop print(Runner *runner)
{
    if (runner->child)
        return SPMT_STOP_UNSAFE;
    Frame *const frame = runner->frame;
    runner->thread->output = mix(runner->thread->output, mix(frame->total, frame->state));
    return finish_statement(frame);
}

static uint32_t argument_from(const Frame *caller)
{
    return caller->dice % ARGUMENT_VALUES;
}

/* A parent's stack is made large enough. */
static spmt_stop call(Runner *runner)
{
    Frame *const caller = runner->frame;
    const Instruction *const pc = caller->pc;
    spmt_frames *const frames = &runner->context->frames;
    if (pc->op == OP_RECURSE && caller->depth == runner->machine->settings->of[DEPTH]) {
        caller->pc += 2;
        return SPMT_GO_ON;
    }
    if (frames->limit - frames->top < (ptrdiff_t)sizeof *caller)
        return SPMT_STOP_STACK_FULL;
    const uint64_t dice = mix(roll(caller), 1);
    *++runner->frame = (Frame){
        .pc = pc->callee->entry,
        .dice = dice,
        .state = dice,
        .depth = caller->depth + (pc->op == OP_RECURSE),
        .turn = pc->loop ? caller->turns[pc->loop - 1] : 0,
        .argument = argument_from(caller),
    };
    frames->top += sizeof *caller;
    return poll(runner, true);
}

static bool is_deferred(const Runner *runner, const uint64_t *slot)
{
    return runner->child && spmt_is_deferred(runner->child, slot);
}

static bool add_to_total(Runner *runner, const uint64_t *slot)
{
    uint64_t *const total = &runner->frame->total;
    if (is_deferred(runner, total) || is_deferred(runner, slot)) {
        SPEND(runner, record);
        return spmt_defer_operation(runner->child, total, &(spmt_operation){.x = total, .y = slot});
    }
    *total = mix(*total, *slot);
    return true;
}

static spmt_stop absorb(Runner *runner)
{
    Frame *const frame = runner->frame;
    if (!add_to_total(runner, &frame->result))
        return SPMT_STOP_UNKNOWN_VALUE;
    if (runner->child)
        spmt_undefer(runner->child, &frame->result);
    frame->result = 0; /* A child that runs ahead in a loop could not foresee what was left here. */
    return finish_statement(frame);
}

/* Both ends of a loop. */
static spmt_stop turn(Runner *runner)
{
    Frame *const frame = runner->frame;
    const Instruction *const repeat = frame->pc->op == OP_REPEAT ? frame->pc : frame->pc->other_end;
    uint32_t *const turns = &frame->turns[repeat->loop];
    *turns = frame->pc == repeat ? 0 : *turns + 1;
    frame->pc = (*turns < repeat->amount ? repeat : repeat->other_end) + 1;
    return poll(runner, false);
}

static uint64_t patterned_result(const Frame *frame)
{
    switch (frame->pc->function->pattern) {
    case STRIDE:
        return 3 * (uint64_t)frame->turn;
    case CYCLE:
        return mix(frame->turn % CYCLE_LENGTH, 0);
    case ARGUMENTS:
        return mix(frame->argument, 0);
    default:
        return 7;
    }
}

/* A checksum checks more than a pattern, so patterns are only for results that are predicted. */
static spmt_stop seal(Runner *runner)
{
    Frame *const frame = runner->frame;
    const uint64_t *const setting = runner->machine->settings->of;
    if (setting[PREDICTOR] != DEFER && frame->pc->function->pattern != CHECKSUM &&
        by_chance(frame, setting[PREDICTABILITY])) {
        if (runner->child)
            spmt_undefer(runner->child, &frame->total);
        frame->total = patterned_result(frame);
    } else if (!add_to_total(runner, &frame->state)) {
        return SPMT_STOP_UNKNOWN_VALUE;
    }
    return finish_statement(frame);
}

static void *result_slot(void *caller)
{
    return &((Frame *)caller)->result;
}

/* The return from main stops a parent too. */
static spmt_stop leave(Runner *runner)
{
    Frame *const frame = runner->frame, *const caller = frame - 1;
    spmt_frames *const frames = &runner->context->frames;
    const uint64_t result = frame->total;
    if ((char *)frame == frames->base)
        return SPMT_STOP_UNSAFE;
    if (runner->child) {
        const spmt_stop stop =
            spmt_defer_return(runner->child, frame, caller, &frame->total, result_slot);
        if (stop != SPMT_GO_ON)
            return stop;
    } else if ((uintptr_t)frame > (uintptr_t)frames->watermark) {
        frames->top = (char *)frame;
    } else if ((runner->frame = spmt_join(runner->parent, frame, result))) {
        return SPMT_GO_ON;
    }
    runner->frame = caller;
    caller->result = result;
    return finish_statement(caller);
}

static inline spmt_stop step(Runner *runner)
{
    SPEND(runner, step);
    switch (runner->frame->pc->op) {
    case OP_WORK:
        return work(runner);
    case OP_READ:
    case OP_WRITE:
        return read_or_write(runner);
    case OP_DEPEND:
        return depend(runner);
    case OP_PUBLISH:
        return store(runner, &runner->thread->cell) ? finish_statement(runner->frame)
                                                    : SPMT_STOP_BUFFER_FULL;
    case OP_PRINT:
        return print(runner);
    case OP_CALL:
    case OP_RECURSE:
        return call(runner);
    case OP_ABSORB:
        return absorb(runner);
    case OP_REPEAT:
    case OP_AGAIN:
        return turn(runner);
    case OP_SEAL:
        return seal(runner);
    default:
        return leave(runner);
    }
}

static spmt_stop run(Runner *runner)
{
    spmt_stop stop;
    do {
        stop = step(runner);
    } while (stop == SPMT_GO_ON);
    return stop;
}

void run_parent(Thread *thread, spmt_parent *parent)
{
    Frame *const main = (Frame *)(void *)thread->context.frames.base;
    run(&(Runner){thread->machine, thread, &thread->context, main, .parent = parent});
}

/* The dice keep to no stride, but the count of their rolls does. */
static void offer_leap(const Runner *runner)
{
    Frame *const frame = runner->frame;
    const uint32_t before = frame->rolls;
    spmt_offer_leap(runner->child, &frame->state,
                    (sizeof *frame - offsetof(Frame, state)) / sizeof(uint64_t));
    for (uint32_t rolls = frame->rolls - before; rolls; rolls--) {
        SPEND(runner, roll);
        frame->dice = mix(frame->dice, 0);
    }
}

spmt_stop run_child(spmt_child *child, void **frame, void *worker, void *context)
{
    (void)worker;
    Runner runner = {context, spmt_child_thread(child), spmt_child_context(child), *frame,
                     .child = child};
    offer_leap(&runner);
    if (runner.machine->settings->of[PREDICTOR] != DEFER) {
        const uint32_t argument = argument_from(runner.frame);
        spmt_child_note_arguments(child, &argument, sizeof argument);
        runner.frame->result = spmt_child_predict(child);
    } else if (!spmt_defer_result(child, &runner.frame->result)) {
        return SPMT_GO_ON;
    }
    finish_statement(runner.frame);
    const spmt_stop stop = run(&runner);
    if (spmt_child_is_observed(child) && stop >= SPMT_STOP_BUFFER_FULL) {
        char name[256];
        snprintf(name, sizeof name, "%s, line %u", runner.frame->pc->function->name,
                 runner.frame->pc->line);
        spmt_child_name_stop(child, name);
    }
    *frame = runner.frame;
    return stop;
}
