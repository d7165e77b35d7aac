/* The one table of tuned numbers. Each has a name, a default with its unit, the least and greatest
 * values that make sense, and the trade that it makes. docs/controller.md has the whole picture. */
#ifndef LIBSPMT_STATE_PARAMETERS_H
#define LIBSPMT_STATE_PARAMETERS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* clang-format off */
#define EACH_PARAMETER(PARAMETER) \
    PARAMETER(exploration, "1.5%", "0.01%", "100%", \
        "of the elapsed time may be lost on trying. More finds a paying site sooner; less keeps " \
        "a hopeless program closer to its sequential speed.") \
    PARAMETER(reinvestment, "2%", "0%", "100%", \
        "of each gain may be lost on trying too. More follows a changing program; less keeps " \
        "more of the gain.") \
    PARAMETER(site_share, "25%", "0.01%", "100%", \
        "of the allowance goes to forgiving each site's losses. More comes back to an old frame " \
        "sooner; less gives new sites their turn.") \
    PARAMETER(most_credit, "2ms", "1us", "1s", \
        "of gain is remembered by the allowance, and by a site that has not gained more of " \
        "late. More rides out a bad patch; less notices sooner that a phase is over.") \
    PARAMETER(worker_price, "20%", "1%", "100%", \
        "of a worker's time counts as a cost. More saves processor time; less accepts a smaller " \
        "gain.") \
    PARAMETER(good_yield, "55%", "0%", "100%", \
        "of a worker's time saved is good enough. More keeps looking for a better site; less " \
        "loses less by looking.") \
    PARAMETER(trial, "500us", "1us", "1s", \
        "is how long a doubtful child may run, the most that it can lose, and half the " \
        "first allowance. More judges a site better; less loses less.") \
    PARAMETER(trifle, "20us", "1ns", "1s", \
        "of a child's work is too little to protect. More guesses boldly and checks late; less " \
        "does the opposite.") \
    PARAMETER(memory, "32ms", "1us", "10s", \
        "of a site's children, or of gains that price a chore, halve the weight of older ones. " \
        "More steadies the estimates; less follows a change sooner.") \
    PARAMETER(remembered, "128", "2", "1000000", \
        "children do the same, however short they are. More steadies the estimates of short " \
        "calls; less tries their chunks again sooner.") \
    PARAMETER(fork_cost, "1us", "0ns", "1s", \
        "is what a child costs its parent that no clock shows, mostly in cache misses. More " \
        "gives up on short children sooner.") \
    PARAMETER(entry_cost, "25ns", "0ns", "1ms", \
        "is what a parent pays to show the runtime a loop's entry. More gives up on tiny inner " \
        "loops sooner.") \
    PARAMETER(iteration_cost, "1ns", "0ns", "1ms", \
        "is what an interpreter pays to count an iteration of a chunk. More gives up on a tight " \
        "loop sooner.") \
    PARAMETER(line_cost, "30ns", "0ns", "1ms", \
        "is what a parent loses by each line that a child draws to another core. More gives up " \
        "sooner on children that do little with much memory.") \
    PARAMETER(shortest_chunk, "20us", "1ns", "1s", \
        "is the least that a host runs as one chunk. More hides the cost of entering it; less " \
        "divides a short loop.") \
    PARAMETER(longest_chunk, "4ms", "1ns", "10s", \
        "is the most. More spreads the cost of a join; less keeps buffers small and ends a loop " \
        "evenly.") \
    PARAMETER(setting_up, "6%", "0.01%", "100%", \
        "of a chunk in C may go to setting it up, or the next is doubled if this one lost " \
        "nothing. More risks less on a conflict; less spreads a dear start.") \
    PARAMETER(chunk_growth, "8", "2", "1000000", \
        "times as many iterations as the last may be in a chunk. More finds its length sooner; " \
        "less is safer when iterations differ.") \
    PARAMETER(famine, "4ms", "1us", "10s", \
        "with little gain makes loops worth a try. More leaves plain loops fast; less finds a " \
        "paying one sooner.") \
    PARAMETER(loop_stake, "200us", "1us", "1s", \
        "may be lost on a loop before it is made plain again. More gives predictors time to " \
        "learn; less tries more loops.") \
    PARAMETER(pause, "25%", "1%", "100%", \
        "of the time since the last useful fork passes before workers ask again. More saves " \
        "processor time; less meets a paying phase sooner.") \
    PARAMETER(longest_pause, "8ms", "1us", "10s", \
        "bounds that. More lets workers sleep in a hopeless program; less notices sooner that " \
        "it has changed.") \
    PARAMETER(checking, "1%", "0.01%", "100%", \
        "of a child's time goes to finding out early that it will fail. More frees its worker " \
        "sooner; less slows it less.") \
    PARAMETER(trust, "4", "1", "32", \
        "successes of a technique are remembered against its next failures. More rides out a " \
        "bad patch; less follows a change sooner.") \
    PARAMETER(penalty, "8", "1", "64", \
        "successes of a technique make up for one failure. More wastes fewer children; less " \
        "goes back to it sooner.") \
    PARAMETER(spin, "60us", "0ns", "1s", \
        "of waiting is spun through, which is about what a sleep costs. More answers sooner; " \
        "less saves processor time.") \
    PARAMETER(trap_cost, "3us", "1us", "1ms", \
        "is what a child in C pays for a trap. More tracks more pages by the byte, which " \
        "conflicts less; less opens them sooner, which runs faster.") \
    PARAMETER(patch_cost, "4ns", "1ns", "1us", \
        "is what it pays for an access that it tracks by the byte. More opens pages sooner, and " \
        "thinks less of what such a child has done.") \
    PARAMETER(head_start, "8us", "0ns", "1ms", \
        "is how long a parent waits for a scout to read the loop's cursor. More loses fewer " \
        "scouts; less delays the parent less.") \
    PARAMETER(long_call, "128", "1", "1000000", \
        "polls make another call in a loop one that scouts pass over. More computes more " \
        "live-ins; less scouts faster.") \
    PARAMETER(bet_lines, "16", "0", "1000000000", \
        "lines in a buffer make unlogged reads worth their risk. More conflicts less; less " \
        "speeds more children.") \
    PARAMETER(buffered_mib, "28", "1", "1000000", \
        "MiB may be held by a parent's stopped children. More keeps workers busy in a deep " \
        "recursion; less saves memory.")
/* clang-format on */

/* Times are in nanoseconds, and shares in parts of WHOLE. */
typedef struct Parameters {
#define AS_MEMBER(name, ...) int64_t name;
    EACH_PARAMETER(AS_MEMBER)
#undef AS_MEMBER
} Parameters;

/* All arithmetic is whole, since the program's thread must keep its floating-point flags. */
enum { WHOLE = 10000 };

static inline int64_t share_of(int64_t share, int64_t amount)
{
    return amount * share / WHOLE;
}

/* The amount of which `part` is that share. */
static inline int64_t whole_of(int64_t share, int64_t part)
{
    return part * WHOLE / share;
}

/* The table's values, changed by `defaults`, which may be NULL, and then by SPMT_PARAMETERS. False
 * if either is wrong. */
bool parameters_read(Parameters *parameters, const char *defaults);

/* -1 if there is none. */
int64_t parameter_named(const Parameters *parameters, const char *name);

#endif
