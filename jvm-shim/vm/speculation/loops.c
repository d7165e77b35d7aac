/* Which nested loops run as calls, and how their frames come and go. */
#include "speculation/loops.h"

#include <pthread.h>
#include <spmt/simulation.h>
#include <string.h>

#include "base/permanent.h"
#include "speculation/options.h"
#include "threads/stack.h"

enum {
    FRAMES_SEARCHED = 8,
    FIRST_POLLS = 2, /* Each rest makes it take 8 times as many. */
    ENTRIES_TIMED = 128,
    SHORTEST_NS = 2000, /* From one entry to the next. Each costs about 30. */
};

static size_t instruction_number(const Frame *frame)
{
    return (size_t)(frame->pc - method_code(frame->method)->instructions);
}

/* Other threads may be linking the original, and store each `op` last. A return is left to the
 * lower frame. */
static const Code *copy_code(const Loop *loop)
{
    const Code *const whole = method_code(loop->method);
    Code *const code = permanent_allocate(sizeof *code + whole->length * sizeof(Instruction));
    *code = *whole;
    code->handlers = NULL;
    for (uint32_t i = 0; i < whole->length; i++) {
        const unsigned short op = AO_short_load_acquire(&whole->instructions[i].op);
        const bool is_inside = whole->bcis[i] >= loop->start && whole->bcis[i] < loop->end &&
                               op != OP_RETURN && op != OP_RETURN_VOID;
        if (is_inside)
            code->instructions[i] = whole->instructions[i];
        code->instructions[i].op = is_inside ? op : OP_LEAVE_LOOP;
    }
    return code;
}

static void make_call(Loop *loop)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&lock);
    if (!loop->body.is_loop) {
        loop->body = *loop->method;
        loop->body.access &= (uint16_t)~ACC_SYNCHRONIZED;
        loop->body.is_loop = true;
        loop->body.code = (AO_t)copy_code(loop);
    }
    pthread_mutex_unlock(&lock);
    AO_store(&loop->polls, 0);
    AO_store(&loop->entries, 0);
    AO_store_release(&loop->is_call, true); /* Pairs with loop_push(). */
}

static void count_poll(Loop *loop)
{
    const AO_t polls = AO_load(&loop->polls) + 1;
    AO_store(&loop->polls, polls);
    if (polls >> 3 * AO_load(&loop->rests) >= FIRST_POLLS)
        make_call(loop);
}

void loops_note_idle_worker(const Frame *top)
{
    const Frame *frame = top;
    for (unsigned n = 0; n < FRAMES_SEARCHED && frame->method; n++, frame = frame_below(frame)) {
        for (Loop *loop = method_code(frame->method)->loops; loop; loop = loop->next) {
            if (!AO_load(&loop->is_call) && frame_bci(frame) >= loop->start &&
                frame_bci(frame) < loop->end)
                count_poll(loop);
        }
    }
}

void loop_note_entry(Loop *loop)
{
    const AO_t entries = AO_load(&loop->entries);
    AO_store(&loop->entries, entries + 1);
    if (entries % ENTRIES_TIMED != 0)
        return;
    const AO_t now = (AO_t)spmt_now();
    if (entries && now - AO_load(&loop->since) < (AO_t)ENTRIES_TIMED * SHORTEST_NS &&
        speculation_options.runtime.policy == SPMT_AUTO) {
        AO_store(&loop->is_call, false);
        AO_store(&loop->rests, AO_load(&loop->rests) + (AO_load(&loop->rests) < 8));
    }
    AO_store(&loop->since, now);
}

Frame *loop_push(spmt_frames *frames, Frame *frame)
{
    Loop *const loop = frame->pc->loop;
    if (!AO_load_acquire(&loop->is_call))
        return NULL;
    const Code *const code = method_code(&loop->body);
    Frame *const upper = (Frame *)(void *)frames->top;
    char *const end = frames->top + code->frame_bytes;
    if (end > frames->limit || end > frames->base + LOOP_STACK_BYTES)
        return NULL;
    memcpy(upper->slots, frame->slots, code->frame_bytes - sizeof *upper);
    *upper = (Frame){&loop->body, &code->instructions[loop->entry],
                     (size_t)((char *)upper - (char *)frame)};
    frames->top = end;
    return upper;
}

/* What they held must not stay alive, and a hop compares even the slots that are dead. */
void loop_clear_written(const Loop *loop, Frame *lower)
{
    static const Slot zeros[LOOP_MOST_SLOTS];
    loop_copy_slots(lower->slots, zeros, loop->written);
}

uint64_t loop_outcome(const Frame *frame)
{
    return instruction_number(frame) ^ frame_loop(frame)->exit;
}

uint64_t loop_slots_left(const Loop *loop, uint64_t outcome)
{
    return outcome ? loop->written : loop->results;
}

void loop_copy_slots(Slot *to, const Slot *from, uint64_t slots)
{
    for (; slots; slots &= slots - 1)
        to[__builtin_ctzll(slots)] = from[__builtin_ctzll(slots)];
}

void loop_resume(Frame *lower, uint64_t outcome)
{
    lower->pc = &method_code(lower->method)->instructions[outcome ^ lower->pc->loop->exit];
}
