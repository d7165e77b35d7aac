/* Times a loop's iterations, and cuts it into slices. */
#include "libspmt/native/pace.h"

#include <spmt/simulation.h>

#include "libspmt/native/process.h"

#define TRIFLE (10 * MICROSECOND)
#define FIRST_LOOK (100 * MICROSECOND)
#define START_COST (2000 * MICROSECOND)

enum { MOST_GROWTH = 16, STEPS = 32, MOST_RANDOM_LENGTH = 32, MANY_ITERATIONS = 256 };

void pace_reset(Pace *pace, spmt_function *body)
{
    *pace = (Pace){.body = body,
                   .longest = 1,
                   .ways = {{FIRST_TARGET, BEST_YIELD}, {4 * FIRST_TARGET, FIRST_JOURNAL_YIELD}}};
}

static unsigned long iterations_in(const Pace *pace, int64_t time)
{
    return pace->picoseconds ? (unsigned long)(time * 1000 / pace->picoseconds) : 0;
}

/* A first iteration may be cheap and the rest dear, so slices lengthen by steps. */
static unsigned long length_for(Pace *pace, int64_t time)
{
    return (unsigned long)clamp((int64_t)iterations_in(pace, time), 1,
                                pace->picoseconds ? (int64_t)pace->longest * MOST_GROWTH : 1);
}

/* The policies that look for faults get short slices, whatever comes of them. */
static unsigned long random_length(Paces *paces)
{
    paces->random = paces->random * UINT64_C(6364136223846793005) + 1;
    return 1 + (paces->random >> 33) % MOST_RANDOM_LENGTH;
}

/* A loop must promise to repay the start of the workers. Short iterations seldom do, so their loop
 * must be long enough to hide it. One with few iterations cannot wait to be timed. */
static bool deserves_workers(const Pace *pace, unsigned long left)
{
    if (!pace->picoseconds || pace->spent < FIRST_LOOK)
        return !pace->picoseconds && left < MANY_ITERATIONS;
    const int64_t enough = START_COST * (pace->picoseconds < SHORT_ITERATION ? 50 : 3);
    return pace->spent >= enough || left >= iterations_in(pace, enough - pace->spent);
}

/* A look at the clock should cost little. But a loop that has not run far may yet turn dear. */
static unsigned long step_for(const Pace *pace, unsigned long length)
{
    const unsigned long step = length / STEPS > pace->trifle ? length / STEPS : pace->trifle;
    return 1 + (step < pace->iterations / STEPS ? step : pace->iterations / STEPS);
}

void pace_plan(Paces *paces, Frame *frame, bool has_workers)
{
    Pace *const pace = pace_of(paces, frame->body);
    const unsigned long left = iterations_left(frame), half = left - left / 2;
    const int64_t now = spmt_now();
    unsigned long length;
    frame->is_journaled = pace->is_journaled;
    if (process_policy() != SPMT_AUTO) {
        length = random_length(paces);
        frame->is_open = true;
        frame->is_journaled = process_policy() == SPMT_STRESS && random_length(paces) % 2;
    } else if (now < pace->rest_until) {
        length = length_for(pace, clamp(pace->rest_until - now, FIRST_TARGET, USUAL_TARGET));
        frame->is_open = false;
    } else {
        length = length_for(pace, pace->ways[pace->is_journaled].target);
        frame->is_open = length >= pace->trifle && half >= pace->trifle &&
                         (!pace->picoseconds || pace->picoseconds >= SHORTEST_ITERATION) &&
                         (has_workers || deserves_workers(pace, left));
    }

    /* The last of a loop is shared with the child. A trifle is run whole, once timed. */
    const unsigned long most = frame->is_open || !frame->length ? half : left;
    length = length < most ? length : most;
    frame->next = length == left ? frame->to : end_of_run(frame->cursor, length);
    frame->length = (unsigned long)frame->next - (unsigned long)frame->cursor;
    frame->is_open &= frame->next < frame->to;
    frame->began = now;
    frame->step = step_for(pace, frame->length);
}

static unsigned long iterations_run(const Frame *frame)
{
    return frame->length - ((unsigned long)frame->next - (unsigned long)frame->cursor);
}

bool pace_cut_short(Frame *frame)
{
    if (spmt_now() - frame->began < 2 * USUAL_TARGET)
        return false;
    frame->length = iterations_run(frame);
    frame->next = frame->cursor;
    frame->length += !frame->length;
    return true;
}

bool pace_has_overrun(Paces *paces, Frame *frame)
{
    Pace *const pace = pace_of(paces, frame->body);
    const int64_t now = spmt_now(), planned = (int64_t)frame->length * pace->picoseconds / 1000;
    if (!iterations_run(frame) || now - frame->began < 2 * planned + USUAL_TARGET)
        return false;
    pace_time(pace, &(Frame){.began = frame->began, .length = iterations_run(frame)}, now);
    frame->began = 0;
    return true;
}

/* A slow slice may only have lost its core, so the estimate falls at once but rises by halves. */
void pace_time(Pace *pace, const Frame *frame, int64_t now)
{
    const int64_t measured = (now - frame->began) * 1000 / (int64_t)frame->length + 1;
    pace->picoseconds = pace->picoseconds && pace->picoseconds < measured
                            ? (pace->picoseconds + measured) / 2
                            : measured;
    pace->spent += now - frame->began;
    pace->iterations += frame->length;
    pace->trifle = process_policy() == SPMT_AUTO ? iterations_in(pace, TRIFLE) : 0;
    if (frame->length > pace->longest || now - frame->began > 2 * USUAL_TARGET)
        pace->longest = frame->length;
}
