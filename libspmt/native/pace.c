/* The length of slices, and the accounts of each loop.
 *
 * The runtime also backs off from a site that loses, but it cannot know how much slower than its
 * parent a child is. A loop can: it counts the iterations of both. */
#include "libspmt/native/pace.h"

#include <spmt/simulation.h>

#include "libspmt/native/process.h"

#define MICROSECOND INT64_C(1000)
#define TRIFLE (6 * MICROSECOND)
#define SHORTEST_TARGET (10 * MICROSECOND)
#define FIRST_TARGET (100 * MICROSECOND)
#define LONGEST_TARGET (1000 * MICROSECOND)
#define MOST_CREDIT (4000 * MICROSECOND)
#define FORK_COST (1 * MICROSECOND)
#define WAKE_COST (50 * MICROSECOND)

enum {
    MOST_GROWTH = 16,
    STEPS = 32,
    MOST_STRIKES = 4,
    ENOUGH_ITERATIONS = 16,
    MOST_RANDOM_LENGTH = 32
};

/* Rounds that are not held against a loop. A worker that has slept takes some to wake and to warm
 * its caches, and a new one more, to touch its memory. */
enum { GRACE = 2, FIRST_GRACE = 8, ROUNDS_TO_WAKE = 8 };

static int64_t clamp(int64_t value, int64_t least, int64_t most)
{
    return value < least ? least : value > most ? most : value;
}

void pace_reset(Pace *pace, spmt_function *body)
{
    *pace = (Pace){.body = body, .longest = 1, .target = FIRST_TARGET, .grace = FIRST_GRACE};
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

void pace_plan(Paces *paces, Frame *frame)
{
    Pace *const pace = pace_of(paces, frame->body);
    const unsigned long left = iterations_left(frame), half = left - left / 2;
    const int64_t now = spmt_now();
    unsigned long length;
    if (process_policy() != SPMT_AUTO) {
        length = random_length(paces);
        frame->is_open = true;
    } else if (now < pace->rest_until) {
        length = length_for(pace, clamp(pace->rest_until - now, FIRST_TARGET, LONGEST_TARGET));
        frame->is_open = false;
    } else {
        length = length_for(pace, pace->target);
        frame->is_open = length >= pace->trifle && half >= pace->trifle;
    }

    /* The last of a loop is shared with the child. A trifle is run whole, once it has been timed.
     */
    const unsigned long most = frame->is_open || !frame->length ? half : left;
    length = length < most ? length : most;
    frame->next = length == left ? frame->to : end_of_run(frame->cursor, length);
    frame->length = (unsigned long)frame->next - (unsigned long)frame->cursor;
    frame->is_open &= frame->next < frame->to;
    frame->began = now;
    frame->step = 1 + (frame->length / STEPS > pace->trifle ? frame->length / STEPS : pace->trifle);
}

bool pace_cut_short(Frame *frame)
{
    if (spmt_now() - frame->began < 2 * LONGEST_TARGET)
        return false;
    frame->length -= (unsigned long)frame->next - (unsigned long)frame->cursor;
    frame->next = frame->cursor;
    frame->length += !frame->length;
    return true;
}

/* A slow slice may only have lost its core, so the estimate falls at once but rises by halves. */
void pace_time(Pace *pace, const Frame *frame, int64_t now)
{
    const int64_t measured = (now - frame->began) * 1000 / (int64_t)frame->length + 1;
    pace->picoseconds = pace->picoseconds && pace->picoseconds < measured
                            ? (pace->picoseconds + measured) / 2
                            : measured;
    pace->trifle = process_policy() == SPMT_AUTO ? iterations_in(pace, TRIFLE) : 0;
    if (frame->length > pace->longest || now - frame->began > 2 * LONGEST_TARGET)
        pace->longest = frame->length;
}

/* Long slices spread the cost of a join, and short ones meet fewer conflicts. */
static int64_t next_target(const Pace *pace, const Round *round)
{
    const int64_t target = pace->target;
    if (round->fate == SPMT_MISSPECULATED)
        return target * 11 / 16;
    if (round->fate != SPMT_COMMITTED)
        return target + target / 4; /* The worker may have been asleep. */
    if (round->stop != SPMT_STOP_ASKED && round->stop != SPMT_STOP_FINISHED &&
        round->stop != SPMT_STOP_OWN_CHILD)
        return target * 7 / 8;
    return target + target / 32;
}

/* Iterations may differ in cost, so a child that was hardly slowed by barriers goes by its time. */
static int64_t gain_of(const Pace *pace, const Round *round)
{
    if (round->fate != SPMT_COMMITTED)
        return 0;
    const bool goes_by_time =
        round->iterations < ENOUGH_ITERATIONS || round->worth > round->slice_time * 7 / 8;
    return goes_by_time ? round->worth : round->iterations * pace->picoseconds / 1000;
}

/* The rest grows to 256 times what the trial before it cost. */
static void rest(Pace *pace, int64_t cost, int64_t now)
{
    pace->strikes += pace->strikes < MOST_STRIKES;
    pace->rest_until = now + ((WAKE_COST + (GRACE + 1) * cost) << 2 * pace->strikes);
    pace->credit = 0;
    pace->grace = GRACE;
    pace->rounds_unrun = 0;
}

/* A busy worker slows its parent in ways that no stopwatch shows, so a child must earn a margin. A
 * join that outlasts its slice is most likely the system's doing. */
void pace_settle(Pace *pace, const Round *round, int64_t now)
{
    const int64_t cost =
        FORK_COST + clamp(round->join_time, 0, round->slice_time) + round->slice_time / 8;
    const int64_t net = gain_of(pace, round) - cost;
    pace->target = clamp(next_target(pace, round), SHORTEST_TARGET, LONGEST_TARGET);
    pace->credit = clamp(pace->credit + net, pace->grace ? 0 : -1, MOST_CREDIT + round->slice_time);
    const bool is_waking = round->has_not_run && pace->rounds_unrun++ < ROUNDS_TO_WAKE;
    pace->grace -= pace->grace > 0 && !is_waking;
    if (pace->credit >= MOST_CREDIT / 8)
        pace->strikes = 0;
    if (pace->credit < 0)
        rest(pace, cost, now);
}
