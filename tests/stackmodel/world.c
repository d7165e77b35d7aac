/* An interpreter on the stack model, and the properties that it checks. */
#include "tests/stackmodel/world.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

World world;
Coverage coverage;

static const Program *program;
static Trace sequential;
static unsigned actor_count;
static Actor *const parent = &world.actors[PARENT];

#define EACH_CHILD(child) \
    for (Actor * (child) = parent + 1; (child) < parent + actor_count; (child)++)

static bool require(bool holds, const char *rule)
{
    if (!holds && !world.broken)
        world.broken = rule;
    return holds;
}

static unsigned number_of(const Actor *actor)
{
    return (unsigned)(actor - parent);
}

static bool is_live(const Actor *actor)
{
    return actor->life == RUNNING || actor->life == STOPPED;
}

static Activation *frame_at(Actor *actor, unsigned number)
{
    return (Activation *)(void *)(actor->memory + (number ? actor->ends[number - 1] : 0));
}

static Activation *top_of(Actor *actor)
{
    return frame_at(actor, actor->depth - 1);
}

static char instruction_of(const Activation *frame)
{
    return program->functions[frame->function].code[frame->pc];
}

static Actor *child_at(const Actor *holder, unsigned frame)
{
    EACH_CHILD (child) {
        if (is_live(child) && child->holder == number_of(holder) && child->point == frame)
            return child;
    }
    return NULL;
}

static Actor *free_child(void)
{
    EACH_CHILD (child) {
        if (child->life == FREE)
            return child;
    }
    return NULL;
}

/* A frame's last byte, beyond its activation, repeats the local's first. */
static bool frame_is(Actor *actor, unsigned number, const Activation *expected)
{
    return memcmp(frame_at(actor, number), expected, sizeof *expected) == 0 &&
           actor->memory[actor->ends[number] - 1] == (char)expected->local;
}

static void write_top(Actor *actor, Activation frame)
{
    *top_of(actor) = frame;
    actor->memory[actor->ends[actor->depth - 1] - 1] = (char)frame.local;
}

static void finish_instruction(Actor *actor, unsigned value)
{
    const Activation *const top = top_of(actor);
    write_top(actor, (Activation){top->function, top->pc + 1, top->local * 31 + value});
}

static bool may_be_copied_from(const Actor *actor)
{
    EACH_CHILD (child) {
        if (is_live(child) && memchr(child->origins, (int)number_of(actor), child->floor))
            return true;
    }
    return false;
}

static void on_stop(void *task)
{
    Actor *const child = task;
    require(child->life != FREE, "a freed child is never stopped");
    if (child->life == RUNNING)
        child->life = STOPPED;
}

static void on_release(void *task, spmt_fate fate)
{
    Actor *const child = task;
    require(child->life != FREE, "every child is freed once");
    require(child->life != RUNNING, "a child is stopped before it is freed");
    require((fate == SPMT_COMMITTED) == (child->life == GARBAGE), "a child is told its true fate");
    EACH_CHILD (other)
        require(!is_live(other) || other->holder != number_of(child),
                "descendants are freed first");
    require(!may_be_copied_from(child), "no child is freed while a frame may be read from it");
    child->life = FREE;
    memset(child->memory, 0xDD, sizeof child->memory);
    coverage.fates[fate]++;
}

/* A child leaves exceptions to its parent. */
static void throw(Actor * actor, bool is_from_push)
{
    if (actor != parent) {
        actor->life = STOPPED;
        return;
    }
    for (bool is_leaving = !is_from_push;
         is_leaving || !program->functions[top_of(parent)->function].catches; is_leaving = false) {
        spmt_stack_unwind(parent->stack, top_of(parent));
        parent->depth--;
    }
    finish_instruction(parent, CAUGHT);
    parent->steps++;
}

static void call(Actor *actor, unsigned function, uint32_t argument)
{
    const unsigned bytes = program->functions[function].frame_bytes;
    const char *const frame = spmt_stack_push(actor->stack, bytes);
    if (!frame) {
        throw(actor, true);
        return;
    }
    actor->ends[actor->depth++] = (unsigned)(frame - actor->memory) + bytes;
    write_top(actor, (Activation){function, 0, argument});
    actor->steps++;
}

static void commit(Actor *child)
{
    EACH_CHILD (other) {
        if (is_live(other) && other->holder == number_of(child))
            other->holder = PARENT;
    }
    parent->depth = child->depth;
    parent->steps += child->steps;
    memcpy(parent->ends, child->ends, sizeof parent->ends);
    child->life = GARBAGE;
    spmt_stack_commit(parent->stack);
}

static void join(unsigned result)
{
    Actor *const child = child_at(parent, parent->depth - 1);
    if (!require(child && child->stack == spmt_stack_youngest(parent->stack),
                 "commits come in program order"))
        return;
    if (child->guess == result) {
        commit(child);
    } else {
        spmt_stack_abort(parent->stack, child->stack, SPMT_MISSPECULATED);
        finish_instruction(parent, result);
    }
}

static void note_lazy_copy(Actor *child)
{
    const unsigned frame = --child->floor;
    coverage.copies_from_garbage += world.actors[child->origins[frame]].life == GARBAGE;
    require(frame_is(child, frame, &child->promised[frame]),
            "a frame copied lazily is as it was at the fork");
}

static bool has_nearest_elder_in(const Actor *child, unsigned frame)
{
    unsigned nearest = child->point - 1;
    while (nearest > frame && !child_at(parent, nearest))
        nearest--;
    return nearest == frame && child_at(parent, frame);
}

static void leave(Actor *actor)
{
    const unsigned caller = actor->depth - 2;
    const unsigned result = top_of(actor)->local & 1;
    const spmt_pop pop = spmt_stack_pop(actor->stack, top_of(actor), frame_at(actor, caller));
    const spmt_pop at_a_child = actor == parent ? SPMT_POPPED_TO_JOIN : SPMT_MET_OWN_CHILD;
    coverage.pops[pop]++;
    require((pop == at_a_child) == (child_at(actor, caller) != NULL),
            "a return to a frame with a child is a join or a collision");
    if (actor != parent && actor->holder == PARENT && caller < actor->floor)
        require(pop == SPMT_MET_ELDER_SIBLING || !has_nearest_elder_in(actor, caller),
                "a parent's child stops at its nearest elder sibling");
    if (pop == SPMT_MET_ELDER_SIBLING || pop == SPMT_MET_OWN_CHILD) {
        actor->life = STOPPED;
        return;
    }

    actor->depth--;
    actor->steps++;
    if (caller < actor->floor)
        note_lazy_copy(actor);
    if (pop == SPMT_POPPED_TO_JOIN)
        join(result);
    else
        finish_instruction(actor, result);
}

static bool has_ended(Actor *actor)
{
    return actor->depth == 1 && !instruction_of(top_of(actor));
}

static void step(Actor *actor)
{
    const char instruction = instruction_of(top_of(actor));
    if (isdigit(instruction)) {
        finish_instruction(actor, (unsigned)(instruction - '0'));
        actor->steps++;
    } else if (isalpha(instruction)) {
        call(actor, (unsigned)(instruction - 'a'), top_of(actor)->local);
    } else if (instruction) {
        throw(actor, false);
    } else {
        leave(actor);
    }
}

static void fork_child(Actor *forker, unsigned frame, unsigned guess)
{
    Actor *const child = free_child();
    if (!require(spmt_stack_fork(forker->stack, child->stack, frame_at(forker, frame),
                                 frame_at(forker, frame + 1)),
                 "a frame without a child can be forked"))
        return;
    child->life = RUNNING;
    child->guess = guess;
    child->steps = 0;
    child->holder = number_of(forker);
    child->point = child->floor = frame;
    child->depth = frame + 1;
    memcpy(child->ends, forker->ends, sizeof child->ends);
    for (unsigned i = 0; i < frame; i++) {
        const bool is_held = i >= forker->floor;
        child->origins[i] = is_held ? (uint8_t)number_of(forker) : forker->origins[i];
        child->promised[i] = is_held ? *frame_at(forker, i) : forker->promised[i];
    }
    require(frame_is(child, frame, frame_at(forker, frame)), "a fork copies its frame");
    finish_instruction(child, guess);

    const bool is_eager = frame == forker->depth - 1;
    ++*(is_eager ? &coverage.eager_forks : &coverage.late_forks);
    if (is_eager)
        step(forker);
}

static void check_parent(void)
{
    if (!require(parent->steps < sequential.length,
                 "the parent ends where the sequential run does"))
        return;
    const State *const state = &sequential.states[parent->steps];
    bool is_equal = parent->depth == state->depth;
    for (unsigned i = 0; is_equal && i < state->depth; i++)
        is_equal = frame_is(parent, i, &state->calls[i]);
    require(is_equal, "the parent's stack is a state of the sequential run");
}

static unsigned nesting_depth(const Actor *actor)
{
    return actor == parent ? 0 : 1 + nesting_depth(&world.actors[actor->holder]);
}

static void check_stack(Actor *actor)
{
    const char *const floor = (char *)frame_at(actor, actor->floor);
    require(actor->frames.top == (char *)frame_at(actor, actor->depth) &&
                actor->memory + spmt_stack_floor(actor->stack) == floor,
            "a stack holds just its own frames");

    const char *watermark = actor == parent ? NULL : floor;
    const spmt_stack *listed = spmt_stack_youngest(actor->stack);
    unsigned height = 0;
    for (unsigned frame = actor->depth; frame-- > actor->floor;) {
        const Actor *const child = child_at(actor, frame);
        if (!child)
            continue;
        if (!require(listed == child->stack, "a stack lists its children, youngest first"))
            return;
        listed = spmt_stack_elder(listed);
        if (height++ == 0)
            watermark = actor->memory + actor->ends[frame];
    }
    require(!listed, "an abort leaves no trace");
    require(actor->frames.watermark == watermark, "the watermark is at the first slow return");
    if (height > coverage.most_height)
        coverage.most_height = height;
    if (nesting_depth(actor) > coverage.most_depth)
        coverage.most_depth = nesting_depth(actor);
}

static void check_attachment(Actor *child)
{
    Actor *const holder = &world.actors[child->holder];
    require(is_live(holder) && child->point + 1 < holder->depth &&
                child_at(holder, child->point) == child,
            "each child is attached to its own frame, which is in a call");
    for (unsigned i = 0; i < child->floor; i++) {
        const void *const view = spmt_stack_view(child->stack, frame_at(child, i));
        require(memcmp(view, &child->promised[i], sizeof(Activation)) == 0,
                "a frame not yet copied stays as it was at the fork");
    }
}

/* The list is swept whenever the parent commits or aborts. */
static void check_garbage(bool is_swept)
{
    unsigned listed = 0, kept = 0;
    for (spmt_stack *g = spmt_stack_garbage(parent->stack); g && listed < MOST_ACTORS;
         g = spmt_stack_garbage(g))
        listed++;
    EACH_CHILD (child) {
        kept += child->life == GARBAGE;
        require(!is_swept || child->life != GARBAGE || may_be_copied_from(child),
                "the garbage list drains");
    }
    require(listed == kept, "the garbage list holds every committed child not yet freed");
}

static bool is_joining(void)
{
    return !instruction_of(top_of(parent)) && child_at(parent, parent->depth - 2);
}

void world_move(Move move)
{
    Actor *const actor = &world.actors[move.actor];
    const bool is_swept =
        move.kind == MOVE_COLLECT || (move.kind == MOVE_STEP && actor == parent && is_joining());
    switch (move.kind) {
    case MOVE_STEP:
        step(actor);
        break;
    case MOVE_FORK:
        fork_child(actor, move.frame, move.guess);
        break;
    case MOVE_COLLECT:
        spmt_stack_abort_all(parent->stack, SPMT_COLLECTED);
        break;
    default:
        spmt_stack_abort(world.actors[actor->holder].stack, actor->stack, SPMT_DISMISSED);
    }
    check_parent();
    check_stack(parent);
    EACH_CHILD (child) {
        if (is_live(child) && !world.broken) {
            check_attachment(child);
            check_stack(child);
        }
    }
    check_garbage(is_swept);
}

static size_t add_forks(Actor *actor, Move *moves)
{
    const unsigned calling = actor->depth - !isalpha(instruction_of(top_of(actor)));
    size_t count = 0;
    for (unsigned frame = actor->floor; frame < calling; frame++) {
        for (uint8_t guess = 0; guess < 2 && !child_at(actor, frame); guess++)
            moves[count++] = (Move){MOVE_FORK, (uint8_t)number_of(actor), (uint8_t)frame, guess};
    }
    return count;
}

size_t world_moves(Move moves[MOST_MOVES])
{
    if (world.broken || has_ended(parent))
        return 0;
    size_t count = 0;
    for (unsigned number = 0; number < actor_count; number++) {
        Actor *const actor = &world.actors[number];
        if (actor->life == RUNNING && !has_ended(actor))
            moves[count++] = (Move){.kind = MOVE_STEP, .actor = number};
        if (actor->life == RUNNING && free_child())
            count += add_forks(actor, moves + count);
        if (actor != parent && is_live(actor) && world.actors[actor->holder].life == RUNNING)
            moves[count++] = (Move){.kind = MOVE_DISMISS, .actor = number};
    }
    if (spmt_stack_youngest(parent->stack))
        moves[count++] = (Move){.kind = MOVE_COLLECT};
    return count;
}

void world_start(const Program *chosen, unsigned children)
{
    static const spmt_stack_hooks hooks = {.stop = on_stop, .release = on_release};
    program = chosen;
    run_sequentially(program, &sequential);
    world = (World){0};
    actor_count = children + 1;
    for (Actor *actor = parent; actor < parent + actor_count; actor++) {
        char *const base = actor->memory;
        actor->frames = (spmt_frames){base, base, base + program->stack_bytes, NULL};
        actor->stack = spmt_stack_create(&actor->frames, &hooks, actor);
    }
    parent->life = RUNNING;
    call(parent, 0, 0);
    parent->steps = 0;
}

/* After a failure the model is in no state to be called, and the stacks are left to leak. */
const char *world_end(void)
{
    if (!world.broken)
        world_move((Move){.kind = MOVE_COLLECT});
    EACH_CHILD (child)
        require(child->life == FREE, "every child is freed");
    for (unsigned i = 0; i < actor_count && !world.broken; i++)
        spmt_stack_destroy(world.actors[i].stack);
    return world.broken;
}

const char *move_text(Move move)
{
    static const char *const verbs[] = {"steps", "forks", "collects", "is dismissed"};
    static char text[64];
    const int length = snprintf(text, sizeof text, "%c%.0d %s", move.actor == PARENT ? 'P' : 'C',
                                move.actor, verbs[move.kind]);
    if (move.kind == MOVE_FORK)
        snprintf(text + length, sizeof text - length, " in frame %d, guessing %d", move.frame,
                 move.guess);
    return text;
}
