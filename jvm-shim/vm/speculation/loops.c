/* Which nested loops run as calls, and how their frames come and go. */
#include "speculation/loops.h"

#include <string.h>

#include "speculation/loop_code.h"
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

static void count_poll(Loop *loop)
{
    const AO_t polls = AO_load(&loop->polls) + 1;
    AO_store(&loop->polls, polls);
    if (polls >> 3 * AO_load(&loop->rests) >= FIRST_POLLS)
        loop_make_call(loop);
}

void loops_note_idle_worker(const Frame *top)
{
    const Frame *frame = top;
    for (unsigned n = 0; n < FRAMES_SEARCHED && frame->method; n++, frame = frame_below(frame)) {
        for (Loop *loop = method_code(frame->method)->loops; loop; loop = loop->next) {
            if (!loop->is_slice && !AO_load(&loop->is_call) && loop_holds(loop, frame_bci(frame)))
                count_poll(loop);
        }
    }
}

void loop_note_entry(Loop *loop)
{
    if (loop_time_entries(loop, ENTRIES_TIMED) < SHORTEST_NS &&
        speculation_options.runtime.policy == SPMT_AUTO) {
        loop_make_plain(loop);
        loop_count_rest(loop);
    }
}

Frame *loop_push(spmt_frames *frames, Frame *frame)
{
    Loop *const loop = frame->pc->loop;
    if (!AO_load_acquire(&loop->is_call) || (loop->is_slice && !AO_load(&loop->turns)))
        return NULL;
    const Code *const code = method_code(&loop->body);
    Frame *const upper = (Frame *)(void *)frames->top;
    char *const end = frames->top + code->frame_bytes;
    if (end > frames->limit || end > frames->base + LOOP_STACK_BYTES)
        return NULL;
    const size_t slots = code_slots(method_code(loop->method));
    memcpy(upper->slots, frame->slots, slots * sizeof(Slot));
    if (loop->is_slice)
        upper->slots[slots].bits = AO_load(&loop->turns);
    *upper = (Frame){&loop->body, &code->instructions[loop->entry],
                     (size_t)((char *)upper - (char *)frame)};
    frames->top = end;
    return upper;
}

/* What they held must not stay alive, and a hop compares even the slots that are dead. */
void loop_clear_written(const Loop *loop, Frame *lower)
{
    static const Slot zeros[LOOP_MOST_SLOTS];
    loop_copy_slots(lower->slots, zeros, loop_cleared(loop));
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

void loop_wipe(Frame *upper)
{
    memset(upper->slots, 0, code_slots(method_code(upper->method)) * sizeof(Slot));
}

void loop_resume(Frame *lower, uint64_t outcome)
{
    lower->pc = &method_code(lower->method)->instructions[outcome ^ lower->pc->loop->exit];
}
