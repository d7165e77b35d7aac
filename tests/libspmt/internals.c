/* What the public headers do not reach: the queue, hops, bets on quiet calls, the governor, and the
 * counting of cores. */
#include <ftw.h>
#include <limits.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "libspmt/life/fork.h"
#include "libspmt/platform/cores.h"
#include "libspmt/policy/ledger.h"
#include "libspmt/state/child.h"
#include "libspmt/state/runtime.h"
#include "libspmt/techniques/hops.h"
#include "libspmt/techniques/quiet.h"
#include "tests/libspmt/host.h"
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

static uint64_t cursor, sum;

/* The rest of a turn of `for (;; i++) { sum += cursor++; f(); }`, with `i` in a slot. */
static spmt_stop next_turn(spmt_child *child, Frame **top)
{
    (*top)->slots[1]++;
    store(child, &sum, load(child, &sum) + load(child, &cursor));
    store(child, &cursor, load(child, &cursor) + 1);
    const spmt_stop stop = child_call(child, top, next_turn);
    return stop ? stop : SPMT_STOP_UNSAFE;
}

/* What a site earns under SPMT_AUTO depends on timing, so these tests make the forks. */
static spmt_child *call_and_prepare(Script *script)
{
    push(P, script);
    ForkPoint point = {.frame = (char *)P->top};
    ck_assert(fork_point_below(&P->parent->task, &point));
    return fork_prepare(&P->parent->task, &point);
}

static void fork_with_hops(Script *script, AO_t runs)
{
    host_start((spmt_config){.policy = SPMT_AUTO});
    spmt_child *const child = call_and_prepare(script);
    hops_plan(child, 3);
    fork_start(child, 0);
    wait_for(&P->finished, runs);
}

static void make_three_calls(void)
{
    fork_with_hops(next_turn, 4);
    for (int turn = 0; turn < 3; turn++) {
        ck_assert(!leave(P, 0) && has_children(P));
        P->top->slots[1]++;
        sum += cursor++;
        push(P, next_turn);
    }
}

START_TEST(child_that_hops_is_joined_after_the_calls_that_it_passed_over)
{
    make_three_calls();
    ck_assert(leave(P, 0));
    ck_assert(P->top[-1].slots[1] == 4 && cursor == 4 && sum == 0 + 1 + 2 + 3);
}
END_TEST

START_TEST(hops_to_another_frame_abort)
{
    make_three_calls();
    P->top[-1].slots[2]++;
    ck_assert(!leave(P, 0) && !has_children(P) && cursor == 3);
}
END_TEST

START_TEST(what_a_scout_wrote_is_validated_and_never_committed)
{
    make_three_calls();
    sum = 100;
    ck_assert(!leave(P, 0) && !has_children(P) && cursor == 3 && sum == 100);
}
END_TEST

START_TEST(parent_that_leaves_the_loop_aborts_its_hopping_child)
{
    make_three_calls();
    P->top[-1].then = do_nothing; /* A call from another site is no turn of the loop. */
    ck_assert(!leave(P, 0) && has_children(P));
    ck_assert(!leave(P, 0) && !has_children(P) && cursor == 3);
}
END_TEST

static spmt_stop never_call_again(spmt_child *child, Frame **top)
{
    store(child, &sum, 1);
    return loop_for_ever(child, top);
}

START_TEST(scout_that_finds_no_loop_is_dismissed)
{
    fork_with_hops(never_call_again, 1);
    while (has_children(P)) {
        ck_assert(!leave(P, 0) && sum == 0);
        push(P, never_call_again);
    }
    ck_assert_uint_eq(statistics().stops[SPMT_STOP_HOP], 1);
}
END_TEST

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

/* The percentage of 4 seconds in which a parent may fork. Alone, it makes 100 of progress in each
 * step. */
static int percent_forking(uint64_t own, uint64_t childrens)
{
    enum { STEPS = 40000 };
    Governor governor = {0};
    Reading now = {.time = SECOND};
    int forking = 0;
    for (int step = 0; step < STEPS; step++) {
        const bool is_forking = governor_allows_fork(&governor, now);
        forking += is_forking;
        now.time += 100 * MICROSECOND;
        now.lines += is_forking ? 500 : 0;
        now.own += is_forking ? own : 100;
        now.childrens += is_forking ? childrens : 0;
    }
    return 100 * forking / STEPS;
}

START_TEST(parent_rests_only_if_it_is_as_fast_alone)
{
    ck_assert_int_lt(percent_forking(70, 25), 10);
    ck_assert_int_ge(percent_forking(95, 40), 97);
    ck_assert_int_eq(percent_forking(95, 90), 100);
    ck_assert_int_eq(percent_forking(0, 0), 100); /* A host that counts no progress. */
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
            ledger_invite(P->parent, clock_now() - MILLISECOND);
        for (int waits = 0; AO_load(&P->parent->ask_at) != NEVER; waits++) {
            ck_assert_msg(waits < 20000, "the worker sleeps through its invitation");
            usleep(500);
        }
    }
}
END_TEST

static char folder[] = "/tmp/spmt-cgroup-XXXXXX";

static void write_file(const char *path, const char *text)
{
    char parents[PATH_MAX];
    for (const char *slash = path; (slash = strchr(slash + 1, '/'));) {
        snprintf(parents, sizeof parents, "%.*s", (int)(slash - path), path);
        mkdir(parents, 0700);
    }
    FILE *const file = fopen(path, "w");
    ck_assert(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static unsigned cores_with(const char *path, const char *text)
{
    write_file(path, text);
    return cgroup_cores("self", "fs");
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place)
{
    (void)status, (void)type, (void)place;
    return remove(path);
}

START_TEST(tightest_cgroup_quota_of_either_version_counts)
{
    ck_assert(mkdtemp(folder) && chdir(folder) == 0);
    ck_assert_uint_eq(cgroup_cores("self", "fs"), UINT_MAX);
    ck_assert_uint_eq(cores_with("self", "nonsense\n\n:\n"), UINT_MAX);
    ck_assert_uint_eq(cores_with("self", "0::/a/b\n"), UINT_MAX);
    ck_assert_uint_eq(cores_with("fs/a/b/cpu.max", "max 100000\n"), UINT_MAX);
    ck_assert_uint_eq(cores_with("fs/a/b/cpu.max", "100000 0\n"), UINT_MAX);
    ck_assert_uint_eq(cores_with("fs/a/b/cpu.max", "850000 100000\n"), 8);
    ck_assert_uint_eq(cores_with("fs/a/cpu.max", "300000 50000\n"), 6);
    ck_assert_uint_eq(cores_with("fs/cpu.max", "10000 100000"), 1);

    write_file("self", "5:memory:/x\n4:cpu,cpuacct:/job\n");
    write_file("fs/cpu,cpuacct/job/cpu.cfs_period_us", "100000\n");
    ck_assert_uint_eq(cores_with("fs/cpu,cpuacct/job/cpu.cfs_quota_us", "-1\n"), UINT_MAX);
    ck_assert_uint_eq(cores_with("fs/cpu,cpuacct/job/cpu.cfs_quota_us", "300000\n"), 3);
    ck_assert_int_eq(nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS), 0);
}
END_TEST

START_TEST(affinity_mask_limits_the_cores)
{
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    ck_assert_int_eq(sched_setaffinity(0, sizeof one, &one), 0);
    ck_assert_uint_eq(count_cores(), 1);
}
END_TEST

Suite *test_suite(void)
{
    return suite_of(
        "internals", NULL, host_end,
        TESTS(queue_is_by_priority_and_then_by_age,
              child_that_hops_is_joined_after_the_calls_that_it_passed_over,
              hops_to_another_frame_abort, what_a_scout_wrote_is_validated_and_never_committed,
              parent_that_leaves_the_loop_aborts_its_hopping_child,
              scout_that_finds_no_loop_is_dismissed, bet_on_a_quiet_call_commits,
              bet_is_lost_by_a_write_even_across_a_later_fork,
              bet_is_lost_by_a_younger_siblings_commit,
              bet_raised_midway_is_won_and_lost_like_any_other,
              parent_rests_only_if_it_is_as_fast_alone,
              worker_asks_however_invitations_cross_with_its_asking,
              tightest_cgroup_quota_of_either_version_counts, affinity_mask_limits_the_cores));
}
