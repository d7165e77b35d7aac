/* What the public headers do not reach: the queue, bets on quiet calls, and debts for
 * guesses. */
#include <limits.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "libspmt/policy/account.h"
#include "libspmt/simulation/clock.h"
#include "libspmt/state/child.h"
#include "libspmt/state/runtime.h"
#include "libspmt/techniques/guesses.h"
#include "libspmt/techniques/quiet.h"
#include "tests/libspmt/forks.h"
#include "tests/support/property.h"
#include "tests/support/suite.h"

enum { CHILDREN = 8 };

/* The model gives each queued child a rank. The greatest comes out first. */
static const char *queue_agrees_with_ranks(void)
{
    static spmt_child children[CHILDREN];
    static const unsigned priorities[] = {0, 1, 2, PRIORITY_COUNT - 1, UINT_MAX};
    static const uint64_t classes[] = {1, 2, 3, 4, 4};
    uint64_t ranks[CHILDREN] = {0};
    Queue queue = {0};
    for (size_t i = 0; i < CHILDREN; i++)
        children[i].state = CHILD_STOPPED;

    for (uint32_t time = 1; choose_more(40); time++) {
        size_t chosen = choose(CHILDREN);
        const unsigned action = choose(4), kind = choose(5);
        narrate("action %u, child %zu, priority %u", action, chosen, priorities[kind]);
        if (action == 0) {
            for (size_t i = 0; i < CHILDREN; i++)
                chosen = ranks[i] > ranks[chosen] ? i : chosen;
            if (queue_take(&queue) != (ranks[chosen] ? &children[chosen] : NULL))
                return "the longest waiting of the greatest priority is taken";
            ranks[chosen] = 0;
        } else if (action == 1) {
            if (queue_withdraw(&queue, &children[chosen]) != (ranks[chosen] != 0))
                return "a child can be withdrawn exactly while it is queued";
            ranks[chosen] = 0;
        } else if (!ranks[chosen]) {
            children[chosen].state = CHILD_QUEUED;
            queue_add(&queue, &children[chosen], priorities[kind]);
            ranks[chosen] = (classes[kind] << 32) - time;
        }
    }
    return NULL;
}

START_TEST(queue_is_by_priority_and_then_by_age)
{
    check_property(queue_agrees_with_ranks, 2000);
}
END_TEST

static uint64_t cursor;

enum { CURSOR = 7, OTHER_KIND };

static spmt_stop read_cursor(spmt_child *child, Frame **top)
{
    ck_assert(spmt_may_read_directly(spmt_child_context(child), CURSOR));
    (*top)->slots[1] = spmt_peek(&cursor, sizeof cursor);
    return SPMT_STOP_UNSAFE;
}

static void bet_on_quiet(void)
{
    cursor = 5;
    host_start((spmt_config){.policy = SPMT_AUTO, .host.reports_writes = true});
    spmt_note_write(&P->context, CURSOR); /* One before the fork does not count. */
    spmt_child *const child = call_and_prepare(read_cursor);
    quiet_watch(child, UINT64_MAX);
    fork_start(child, 0);
    wait_for(&P->finished, 1);
}

START_TEST(bet_on_a_quiet_call_commits)
{
    bet_on_quiet();
    spmt_note_write(&P->context, OTHER_KIND);
    ck_assert(leave(P, 0) && P->top->slots[1] == 5);
}
END_TEST

START_TEST(bet_is_lost_by_a_write_even_across_a_later_fork)
{
    bet_on_quiet();
    spmt_note_write(&P->context, CURSOR);
    spmt_child *const younger = call_and_prepare(do_nothing);
    quiet_watch(younger, 0);
    fork_start(younger, 0);
    leave(P, 0);
    ck_assert(!leave(P, 0));
}
END_TEST

static spmt_stop raise_bet_and_read_cursor(spmt_child *child, Frame **top)
{
    spmt_context *const context = spmt_child_context(child);
    ck_assert(!spmt_may_read_directly(context, CURSOR));
    spmt_note_write(context, OTHER_KIND);
    quiet_raise_bet(child, UINT64_MAX);
    ck_assert(!spmt_may_read_directly(context, OTHER_KIND)); /* Its own store is in its buffer. */
    return read_cursor(child, top);
}

static bool raised_bet_commits(bool is_written)
{
    spmt_child *const child = call_and_prepare(raise_bet_and_read_cursor);
    const AO_t finished = AO_load(&P->finished);
    quiet_watch(child, 0);
    fork_start(child, 0);
    wait_for(&P->finished, finished + 1);
    if (is_written)
        spmt_note_write(&P->context, CURSOR);
    return leave(P, 0);
}

START_TEST(bet_raised_midway_is_won_and_lost_like_any_other)
{
    host_start((spmt_config){.policy = SPMT_AUTO, .host.reports_writes = true});
    ck_assert(raised_bet_commits(false));
    ck_assert(!raised_bet_commits(true));
}
END_TEST

START_TEST(conflict_after_a_guessed_object_is_paid_off_by_missed_results)
{
    static Site site;
    static spmt_child guesser = {.site = &site, .stopped_at = 200 * MICROSECOND};
    static spmt_child waiter = {.site = &site, .stop = SPMT_STOP_UNKNOWN_VALUE};
    host_start((spmt_config){.policy = SPMT_AUTO});
    guesser.task.runtime = waiter.task.runtime = runtime;
    guesser.deferrals.has_guessed_object = true;
    guess_technique.learn(&guesser, SPMT_COMMITTED);
    guess_technique.learn(&guesser, SPMT_MISSPECULATED);
    ck_assert(site_may_guess_object(&site));

    guess_technique.learn(&guesser, SPMT_MISSPECULATED);
    int misses = 0;
    for (; !site_may_guess_object(&site) && misses < 1000; misses++)
        guess_technique.learn(&waiter, SPMT_COMMITTED);
    ck_assert_int_eq(misses, 10);
}
END_TEST

static spmt_stop write_cursor(spmt_child *child, Frame **top)
{
    (void)top;
    spmt_note_write(spmt_child_context(child), CURSOR);
    store(child, &cursor, 6);
    return SPMT_STOP_UNSAFE;
}

START_TEST(bet_is_lost_by_a_younger_siblings_commit)
{
    bet_on_quiet();
    fork_start(call_and_prepare(write_cursor), 0);
    wait_for(&P->finished, 2);
    ck_assert(leave(P, 0) && !leave(P, 0));
}
END_TEST

/* Each invitation puts the last one off, just as that comes due. */
START_TEST(worker_asks_however_invitations_cross_with_its_asking)
{
    host_start((spmt_config){.policy = SPMT_AUTO});
    for (int round = 0; round < 40; round++) {
        for (int i = 0; i < 40000; i++)
            account_invite(P->parent, clock_now() - MILLISECOND);
        for (int waits = 0; AO_load(&P->parent->ask_at) != NEVER; waits++) {
            ck_assert_msg(waits < 20000, "the worker sleeps through its invitation");
            usleep(500);
        }
    }
}
END_TEST

Suite *test_suite(void)
{
    return suite_of("internals", NULL, host_end,
                    TESTS(queue_is_by_priority_and_then_by_age, bet_on_a_quiet_call_commits,
                          bet_is_lost_by_a_write_even_across_a_later_fork,
                          bet_is_lost_by_a_younger_siblings_commit,
                          bet_raised_midway_is_won_and_lost_like_any_other,
                          conflict_after_a_guessed_object_is_paid_off_by_missed_results,
                          worker_asks_however_invitations_cross_with_its_asking));
}
