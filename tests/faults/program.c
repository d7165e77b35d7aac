/* The program three times over: as plain C, for a child, and for a parent. */
#include "tests/faults/program.h"

#include <spmt/child.h>
#include <string.h>
#include <time.h>

/* Mostly a cell that no call near this one writes. */
static size_t cell_read_in(uint64_t turn)
{
    return (turn % 13 ? turn : turn - 1) % CELLS;
}

static uint64_t result_of(uint64_t turn, uint64_t written)
{
    return turn % 29 ? 1 : written;
}

static uint64_t run_call(uint64_t *cells, uint64_t turn)
{
    return result_of(turn, cells[turn % CELLS] = 31 * cells[cell_read_in(turn)] + turn);
}

static bool is_as_sequential(const Program *program)
{
    uint64_t cells[CELLS] = {0}, total = 0;
    for (uint64_t turn = 0; turn < program->turns; turn++)
        total = 3 * total + run_call(cells, turn);
    return total == program->frames[0].value && memcmp(cells, program->cells, sizeof cells) == 0;
}

static Frame *enter(spmt_context *context, Frame *loop)
{
    loop[1] = (Frame){.turn = loop->turn};
    context->frames.top = (char *)(loop + 2);
    return loop + 1;
}

static void resume(Frame *loop, uint64_t result)
{
    loop->value = 3 * loop->value + result;
    loop->turn++;
}

/* A child. */

static bool child_call(spmt_buffer *buffer, uint64_t *cells, Frame *call)
{
    uint64_t value;
    if (!spmt_buffer_load(buffer, &cells[cell_read_in(call->turn)], sizeof value, false, &value))
        return false;
    value = 31 * value + call->turn;
    call->value = result_of(call->turn, value);
    call->is_done =
        spmt_buffer_store(buffer, &cells[call->turn % CELLS], sizeof value, false, value);
    return call->is_done;
}

static spmt_stop child_turn(spmt_child *child, Program *program, Frame **top)
{
    spmt_context *const context = spmt_child_context(child);
    Frame *const loop = *top;
    if (loop->turn >= program->turns)
        return SPMT_STOP_FINISHED;
    Frame *const call = *top = enter(context, loop);
    spmt_stop stop = SPMT_GO_ON;
    if (spmt_child_poll_is_due(context, true))
        stop = spmt_child_poll(child, call, true);
    if (stop != SPMT_GO_ON)
        return stop;
    if (!child_call(spmt_child_buffer(child), program->cells, call))
        return SPMT_STOP_BUFFER_FULL;
    stop = spmt_child_pop(child, call, loop);
    if (stop == SPMT_GO_ON)
        resume(*top = loop, call->value);
    return stop;
}

spmt_stop program_run_child(spmt_child *child, void **frame, void *worker, void *context)
{
    (void)worker, (void)context;
    Program *const program = spmt_child_thread(child);
    Frame *top = *frame;
    resume(top, spmt_child_predict(child));
    spmt_stop stop = SPMT_GO_ON;
    while (stop == SPMT_GO_ON)
        stop = child_turn(child, program, &top);
    *frame = top;
    AO_fetch_and_add1(&program->children_run);
    return stop;
}

static void *caller(void *frame, const void **site, void *context)
{
    (void)context;
    *site = "the loop's call";
    return (Frame *)frame - 1;
}

spmt_config program_config(spmt_config config)
{
    config.host.caller = caller;
    config.host.run = program_run_child;
    return config;
}

/* A parent. */

static void give_way(void)
{
    nanosleep(&(struct timespec){.tv_nsec = 20000}, NULL);
}

static void wait_for_child(Program *program, AO_t run_before)
{
    for (unsigned spins = program->spins; AO_load(&program->children_run) == run_before;) {
        if (program->waits)
            give_way();
        else if (!spins--)
            return;
    }
    program->waits -= program->waits > 0;
}

static void parent_enter(Program *program)
{
    spmt_context *const context = &program->context;
    program->top = enter(context, program->frames);
    if (!spmt_poll_is_due(context, true))
        return;
    const AO_t run_before = AO_load(&program->children_run);
    const bool had_child = context->frames.watermark;
    spmt_poll(program->parent, program->top, true);
    if (!had_child && context->frames.watermark)
        wait_for_child(program, run_before);
}

static void parent_leave(Program *program)
{
    Frame *const call = program->top;
    const uint64_t result = call->is_done ? call->value : run_call(program->cells, call->turn);
    program->top =
        program->context.frames.watermark ? spmt_join(program->parent, call, result) : NULL;
    if (!program->top) {
        program->context.frames.top = (char *)call;
        resume(program->top = program->frames, result);
    }
}

void program_start(Program *program, spmt_runtime *runtime)
{
    Frame *const loop = program->top = program->frames;
    program->context.frames =
        (spmt_frames){.base = (char *)loop, .top = (char *)(loop + 1), .limit = (char *)(loop + 2)};
    program->parent = runtime ? spmt_attach(runtime, &program->context, program) : NULL;
}

bool program_advance(Program *program)
{
    if (program->top != program->frames)
        parent_leave(program);
    if (program->top == program->frames && program->top->turn < program->turns)
        parent_enter(program);
    return program->top != program->frames;
}

bool program_finish(Program *program)
{
    while (program_advance(program))
        continue;
    if (program->parent)
        spmt_detach(program->parent);
    return is_as_sequential(program);
}

bool program_runs_rightly(spmt_runtime *runtime)
{
    Program program = {.turns = 200, .waits = 6};
    program_start(&program, runtime);
    while (program.parent && spmt_worker_count(runtime) &&
           !spmt_poll_is_due(&program.context, true))
        give_way();
    return program_finish(&program);
}

spmt_statistics statistics_of(spmt_runtime *runtime)
{
    spmt_statistics statistics;
    spmt_get_statistics(runtime, &statistics);
    return statistics;
}
