/* The length of slices, and the accounts of each loop.
 *
 * The runtime also backs off from a site that loses, but it cannot know how much slower than its
 * parent a child is. A loop can: it counts the iterations of both. */
#include "libspmt/native/pace.h"

#include <spmt/simulation.h>

#include "libspmt/native/process.h"

#define MICROSECOND INT64_C(1000)
#define TRIFLE (10 * MICROSECOND)
#define SHORTEST_TARGET (10 * MICROSECOND)
#define FIRST_TARGET (100 * MICROSECOND)
#define USUAL_TARGET (1000 * MICROSECOND)
#define LONGEST_TARGET (16000 * MICROSECOND)
#define MOST_CREDIT (1000 * MICROSECOND)
#define FORK_COST (1 * MICROSECOND)
#define STAKE (800 * MICROSECOND)
#define START_COST (2000 * MICROSECOND)
#define FIRST_LOOK (100 * MICROSECOND)

/* In picoseconds: iterations that seldom repay a child, and those that never repay a journal. */
#define SHORT_ITERATION INT64_C(30000)
#define SHORTEST_JOURNALED INT64_C(64000)

enum {
    MOST_GROWTH = 16,
    STEPS = 32,
    MOST_STRIKES = 3,
    FEWEST_ROUNDS = 6,
    ENOUGH_ITERATIONS = 16,
    MOST_RANDOM_LENGTH = 32,
    MANY_ITERATIONS = 256,
};

/* Yields: what each way is first taken for, and by how much the other must seem better. */
enum { BEST_YIELD = 850, FIRST_JOURNAL_YIELD = 650, MARGIN = 50 };

static int64_t clamp(int64_t value, int64_t least, int64_t most)
{
    return value < least ? least : value > most ? most : value;
}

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
                         (has_workers || deserves_workers(pace, left));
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
    if (spmt_now() - frame->began < 2 * USUAL_TARGET)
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
    pace->spent += now - frame->began;
    pace->trifle = process_policy() == SPMT_AUTO ? iterations_in(pace, TRIFLE) : 0;
    if (frame->length > pace->longest || now - frame->began > 2 * USUAL_TARGET)
        pace->longest = frame->length;
}

static bool has_stopped_early(const Round *round)
{
    return round->stop != SPMT_STOP_ASKED && round->stop != SPMT_STOP_FINISHED &&
           round->stop != SPMT_STOP_OWN_CHILD;
}

/* Long slices spread the cost of a join, and short ones meet fewer conflicts. */
static int64_t next_target(int64_t target, const Round *round, int64_t gain)
{
    if (round->fate == SPMT_MISSPECULATED)
        return target * 11 / 16;
    if (round->fate != SPMT_COMMITTED) /* The worker may have been asleep. */
        return target < USUAL_TARGET ? target + target / 4 : target;
    if (has_stopped_early(round))
        return target * 7 / 8;
    const bool is_dear = round->join_time > round->slice_time / 64;
    if (is_dear && round->slice_time > target / 2 &&
        gain > round->slice_time / 4 + round->join_time)
        return target + target / (round->join_time > 100 * MICROSECOND ? 2 : 8);
    return target < USUAL_TARGET ? target + target / 32 : target - target / 32;
}

/* Iterations may differ in cost, so a child that was hardly slowed by barriers goes by its time. */
static int64_t gain_of(const Pace *pace, const Round *round)
{
    if (round->fate != SPMT_COMMITTED)
        return 0;
    const int64_t by_count = round->iterations * pace->picoseconds / 1000;
    const bool is_unslowed =
        round->worth > round->slice_time * 7 / 8 && round->worth < 16 * by_count;
    const bool goes_by_time = round->iterations < ENOUGH_ITERATIONS || is_unslowed;
    return goes_by_time && !round->is_journaled ? round->worth : by_count;
}

/* What a trial of the loop may lose. A worker needs some rounds to wake and to warm its caches. */
static int64_t stake_of(const Pace *pace)
{
    return pace->picoseconds < SHORT_ITERATION ? STAKE / 4 : STAKE;
}

/* The rests are 16, 64 and from then on 256 times what the trial lost. The next starts small. */
static void rest(Pace *pace, int64_t now)
{
    pace->strikes += pace->strikes < MOST_STRIKES;
    const int64_t loss = clamp(pace->excess - pace->credit, 0, stake_of(pace) << pace->strikes);
    pace->rest_until = now + (4 * loss << 2 * pace->strikes);
    pace->credit = pace->excess = 0;
    pace->ways[false].target = clamp(pace->ways[false].target, 0, FIRST_TARGET);
}

/* The way that is not in use looks a little better with each round, and so is tried again. */
static void choose_way(Pace *pace, const Round *round, int64_t net)
{
    Way *const way = &pace->ways[round->is_journaled], *other = &pace->ways[!round->is_journaled];
    const bool has_no_use_for_journal = !round->is_journaled && round->fate == SPMT_COMMITTED &&
                                        !has_stopped_early(round) &&
                                        round->iterations < ENOUGH_ITERATIONS * 4;
    const int64_t yield = has_no_use_for_journal
                              ? BEST_YIELD
                              : net * 1000 / (round->slice_time + round->join_time + 1);
    way->yield += (clamp(yield, -1000, 1000) - way->yield) / 8;
    other->yield += (BEST_YIELD - other->yield + 64) / 128;
    if (other->yield > way->yield + MARGIN)
        pace->is_journaled = !round->is_journaled;
    pace->is_journaled &= pace->picoseconds >= SHORTEST_JOURNALED;
}

/* A busy worker slows its parent in ways that no stopwatch shows, so a child must earn a margin.
 * One long join is most likely the system's doing, and cannot end a trial. */
static void account(Pace *pace, const Round *round, int64_t target, int64_t now)
{
    const int64_t margin = round->has_not_run ? 0 : round->slice_time / 10;
    const int64_t net = gain_of(pace, round) - FORK_COST - round->join_time - margin;
    const int64_t several = pace->picoseconds / 1000 * ENOUGH_ITERATIONS;
    const int64_t longest = round->is_journaled ? USUAL_TARGET : LONGEST_TARGET;
    pace->ways[round->is_journaled].target =
        clamp(target, SHORTEST_TARGET, several > longest ? several : longest);
    if (!round->has_not_run)
        choose_way(pace, round, net);
    const int64_t counted = clamp(net, -stake_of(pace) / FEWEST_ROUNDS, MOST_CREDIT - pace->credit);
    pace->credit += counted;
    pace->excess = net > 0 ? 0 : pace->excess + counted - net;
    if (pace->credit >= MOST_CREDIT / 2)
        pace->strikes = 0;
    if (pace->credit < -stake_of(pace))
        rest(pace, now);
}

void pace_settle(Pace *pace, const Round *round, int64_t now)
{
    if (round->is_journaled && round->fate == SPMT_COMMITTED)
        pace->replaying = *round;
    else
        account(pace, round,
                next_target(pace->ways[round->is_journaled].target, round, gain_of(pace, round)),
                now);
}

/* The slice settles where the iterations that are run again cost about as much as the join. */
void pace_settle_replay(Pace *pace, long iterations, long redone, int64_t time, int64_t now)
{
    Round round = pace->replaying;
    if (!round.slice_time)
        return;
    pace->replaying.slice_time = 0;
    const int64_t target = pace->ways[true].target, redoing = redone * pace->picoseconds / 1000;
    const bool is_too_long = round.stop == SPMT_STOP_BUFFER_FULL ||
                             (redoing > 2 * round.join_time && target > FIRST_TARGET);
    round.iterations = iterations - redone;
    round.join_time += clamp(time - redoing, 0, time);
    account(pace, &round, is_too_long ? target - target / 16 : target + target / 16, now);
}
