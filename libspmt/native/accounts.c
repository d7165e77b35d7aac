/* What a loop learns from its joins: how long a slice should be, whether its children should keep
 * journals, and when to rest.
 *
 * The runtime also backs off from a site that loses, but it cannot know how much slower than its
 * parent a child is. A loop can: it counts the iterations of both. */
#include "libspmt/native/accounts.h"

#define SHORTEST_TARGET (10 * MICROSECOND)
#define LONGEST_TARGET (16000 * MICROSECOND)
#define FORK_COST (1 * MICROSECOND)
#define LONG_JOIN (100 * MICROSECOND)
#define STAKE (800 * MICROSECOND)
#define MOST_CREDIT (1000 * MICROSECOND)

enum {
    MOST_STRIKES = 3,
    FEWEST_ROUNDS = 6, /* In a trial. */
    ENOUGH_ITERATIONS = 16,
    YIELD_MARGIN = 50, /* By which the other way must seem better. */
};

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
        return target + target / (round->join_time > LONG_JOIN ? 2 : 8);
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
    if (other->yield > way->yield + YIELD_MARGIN)
        pace->is_journaled = !round->is_journaled;
    pace->is_journaled &= pace->picoseconds >= SHORTEST_JOURNALED;
}

/* A slice may hold several iterations however long they are. With a journal it must, since the
 * child loses the one that it is stopped in. */
static void set_target(Pace *pace, bool is_journaled, int64_t target)
{
    const int64_t several = pace->picoseconds / 1000 * ENOUGH_ITERATIONS;
    const int64_t longest = is_journaled ? USUAL_TARGET : LONGEST_TARGET;
    pace->ways[is_journaled].target =
        clamp(target, SHORTEST_TARGET + (is_journaled ? several / 2 : 0),
              several > longest ? several : longest);
}

/* A busy worker slows its parent in ways that no stopwatch shows, so a child must earn a margin.
 * One long join is most likely the system's doing, and cannot end a trial. A child that gave up or
 * faulted is the worst of signs, and would have done no better with a journal. */
static void account(Pace *pace, const Round *round, int64_t now)
{
    const bool has_given_up = round->fate == SPMT_DISMISSED && !round->has_not_run;
    const int64_t margin = has_given_up         ? stake_of(pace) / FEWEST_ROUNDS
                           : round->has_not_run ? 0
                                                : round->slice_time / 10;
    const int64_t net = gain_of(pace, round) - FORK_COST - round->join_time - margin;
    if (!round->has_not_run && (!has_given_up || round->is_journaled))
        choose_way(pace, round, net);
    const int64_t counted = clamp(net, -stake_of(pace) / FEWEST_ROUNDS, MOST_CREDIT - pace->credit);
    pace->credit += counted;
    pace->excess = net > 0 ? 0 : pace->excess + counted - net;
    if (pace->credit >= MOST_CREDIT / 2)
        pace->strikes = 0;
    if (pace->credit < -stake_of(pace))
        rest(pace, now);
}

void accounts_settle(Pace *pace, const Round *round, int64_t now)
{
    if (round->is_journaled && round->fate == SPMT_COMMITTED) {
        pace->replaying = *round;
        return;
    }
    const int64_t target = pace->ways[round->is_journaled].target;
    set_target(pace, round->is_journaled, next_target(target, round, gain_of(pace, round)));
    account(pace, round, now);
}

/* The slice settles where the iterations that are run again cost about as much as the join. */
void accounts_settle_replay(Pace *pace, long iterations, long redone, int64_t time, int64_t now)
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
    set_target(pace, true, is_too_long ? target - target / 16 : target + target / 16);
    account(pace, &round, now);
}
