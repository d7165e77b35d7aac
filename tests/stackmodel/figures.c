/* The figures of "Memory Abstractions for Speculative Multithreading", step by step.
 *
 * A picture lists each stack's frames, children youngest first, and then the garbage list:
 * "P[a b {C1[a' c {C2[a'']}]}] garbage C3". A frame gains a prime each time that it is copied. */
#include <spmt/stack.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/suite.h"

enum { MOST_FRAMES = 4 };

typedef struct Frame {
    char name[8];
} Frame;

typedef struct Task {
    const char *name;
    spmt_stack *stack;
    spmt_frames frames;
    Frame memory[MOST_FRAMES];
} Task;

static Task tasks[] = {{.name = "P"}, {.name = "C1"}, {.name = "C2"}, {.name = "C3"}};
static Task *const P = &tasks[0], *const C1 = &tasks[1], *const C2 = &tasks[2];
static Task *const C3 = &tasks[3];

enum { TEXT = 256 };
static char freed[TEXT];

#define append(text, ...) snprintf((text) + strlen(text), TEXT - strlen(text), __VA_ARGS__)

static void on_stop(void *task)
{
    (void)task;
}

static void on_release(void *released, spmt_fate fate)
{
    static const char *const fates[] = {"committed",   "misspeculated", "collected", "unwound",
                                        "push failed", "replaced",      "orphaned",  "dismissed"};
    Task *const task = released;
    append(freed, "%s%s %s", *freed ? ", " : "", task->name, fates[fate]);
    for (size_t i = 0; i < MOST_FRAMES; i++)
        task->memory[i] = (Frame){"freed"};
}

static void create(Task *task, const spmt_stack_hooks *hooks)
{
    char *const base = (char *)task->memory;
    task->frames = (spmt_frames){.base = base, .top = base, .limit = base + sizeof task->memory};
    task->stack = spmt_stack_create(&task->frames, hooks, task);
}

static Frame *top(const Task *task)
{
    return (Frame *)task->frames.top - 1;
}

static Frame *lowest(Task *task)
{
    return &task->memory[spmt_stack_floor(task->stack) / sizeof(Frame)];
}

static void prime(Frame *frame)
{
    frame->name[strlen(frame->name)] = '\'';
}

static void push(Task *task, char name)
{
    *(Frame *)spmt_stack_push(task->stack, sizeof(Frame)) = (Frame){{name}};
}

static spmt_pop pop(Task *task)
{
    const Frame *const before = lowest(task);
    const spmt_pop outcome = spmt_stack_pop(task->stack, top(task), top(task) - 1);
    if (lowest(task) != before)
        prime(top(task));
    return outcome;
}

static bool fork_at(Task *task, Task *child, size_t index)
{
    if (!spmt_stack_fork(task->stack, child->stack, &task->memory[index], &task->memory[index + 1]))
        return false;
    prime(top(child));
    return true;
}

static void fork_and_call(Task *task, Task *child, char callee)
{
    ck_assert(fork_at(task, child, (size_t)(top(task) - task->memory)));
    push(task, callee);
}

static void commit(void)
{
    ck_assert_int_eq(pop(P), SPMT_POPPED_TO_JOIN);
    spmt_stack_commit(P->stack);
}

static void draw(char *text, Task *task)
{
    append(text, "%s[", task->name);
    for (const Frame *frame = lowest(task); frame <= top(task); frame++)
        append(text, "%s%s", frame == lowest(task) ? "" : " ", frame->name);
    for (spmt_stack *c = spmt_stack_youngest(task->stack); c; c = spmt_stack_elder(c)) {
        append(text, " {");
        draw(text, spmt_stack_task(c));
        append(text, "}");
    }
    append(text, "]");
}

static const char *picture(void)
{
    static char text[TEXT];
    *text = '\0';
    draw(text, P);
    for (spmt_stack *g = spmt_stack_garbage(P->stack); g; g = spmt_stack_garbage(g))
        append(text, " garbage %s", ((Task *)spmt_stack_task(g))->name);
    return text;
}

#define expect(drawn, released)             \
    do {                                    \
        ck_assert_str_eq(picture(), drawn); \
        ck_assert_str_eq(freed, released);  \
    } while (0)

static void set_up(void)
{
    static const spmt_stack_hooks hooks = {.stop = on_stop, .release = on_release};
    *freed = '\0';
    for (size_t i = 0; i < sizeof tasks / sizeof *tasks; i++)
        create(&tasks[i], &hooks);
    push(P, 'a');
}

static void tear_down(void)
{
    spmt_stack_abort_all(P->stack, SPMT_DISMISSED);
    ck_assert_ptr_null(P->frames.watermark);
    for (size_t i = 0; i < sizeof tasks / sizeof *tasks; i++)
        spmt_stack_destroy(tasks[i].stack);
}

START_TEST(figure_4_1_parent_pushes)
{
    push(P, 'b');
    expect("P[a b]", "");
}
END_TEST

START_TEST(figure_4_2_parent_pops)
{
    push(P, 'b');
    ck_assert_int_eq(pop(P), SPMT_POPPED);
    expect("P[a]", "");
}
END_TEST

START_TEST(figure_4_3_fork_copies_the_current_frame)
{
    ck_assert(fork_at(P, C1, 0));
    expect("P[a {C1[a']}]", "");
}
END_TEST

START_TEST(figure_4_4_call_follows_fork)
{
    fork_and_call(P, C1, 'b');
    expect("P[a b {C1[a']}]", "");
    ck_assert_ptr_eq(P->frames.watermark, top(P));
}
END_TEST

START_TEST(figure_4_5_abort_for_a_misspeculation)
{
    fork_and_call(P, C1, 'b');
    ck_assert_int_eq(pop(P), SPMT_POPPED_TO_JOIN);
    spmt_stack_abort(P->stack, C1->stack, SPMT_MISSPECULATED);
    expect("P[a]", "C1 misspeculated");
}
END_TEST

START_TEST(figure_4_5_abort_for_a_collection)
{
    fork_and_call(P, C1, 'b');
    fork_and_call(P, C2, 'c');
    spmt_stack_abort_all(P->stack, SPMT_COLLECTED);
    expect("P[a b c]", "C2 collected, C1 collected");
}
END_TEST

START_TEST(figure_4_5_abort_for_an_exception_from_the_call)
{
    fork_and_call(P, C1, 'b');
    push(P, 'c');
    spmt_stack_unwind(P->stack, top(P));
    expect("P[a b {C1[a']}]", "");
    spmt_stack_unwind(P->stack, top(P));
    expect("P[a]", "C1 unwound");
    ck_assert_msg(fork_at(P, C2, 0), "the handler must be free to fork");
}
END_TEST

START_TEST(figure_4_5_abort_for_an_exception_in_the_push)
{
    fork_and_call(P, C1, 'b');
    ck_assert(fork_at(P, C2, 1));
    ck_assert_ptr_null(spmt_stack_push(P->stack, SIZE_MAX));
    expect("P[a b {C1[a']}]", "C2 push failed");
}
END_TEST

START_TEST(figure_4_6_commit_copies_the_frame_back)
{
    fork_and_call(P, C1, 'b');
    commit();
    expect("P[a']", "C1 committed");
}
END_TEST

START_TEST(figure_5_1_child_pushes)
{
    fork_and_call(P, C1, 'b');
    push(C1, 'c');
    expect("P[a b {C1[a' c]}]", "");
}
END_TEST

START_TEST(figure_5_2_child_pops_its_own_frame)
{
    fork_and_call(P, C1, 'b');
    push(C1, 'c');
    ck_assert_int_eq(pop(C1), SPMT_POPPED);
    expect("P[a b {C1[a']}]", "");
}
END_TEST

START_TEST(figure_5_3_child_copies_a_frame_when_it_returns_there)
{
    push(P, 'b');
    fork_and_call(P, C1, 'c');
    expect("P[a b c {C1[b']}]", "");
    ck_assert_int_eq(pop(C1), SPMT_POPPED);
    expect("P[a b c {C1[a']}]", "");
}
END_TEST

START_TEST(figure_5_4_commit_copies_every_live_frame)
{
    push(P, 'b');
    fork_and_call(P, C1, 'c');
    pop(C1);
    push(C1, 'd');
    push(C1, 'e');
    commit();
    expect("P[a' d e]", "C1 committed");
}
END_TEST

static void figure_6_1(void)
{
    fork_and_call(P, C1, 'b');
    fork_and_call(P, C2, 'c');
}

START_TEST(figure_6_1_one_child_for_each_frame)
{
    figure_6_1();
    ck_assert(!fork_at(P, C3, 0) && !fork_at(P, C3, 1));
    expect("P[a b c {C2[b']} {C1[a']}]", "");
}
END_TEST

START_TEST(figure_6_2_elder_sibling_goes_on)
{
    figure_6_1();
    push(C1, 'd');
    expect("P[a b c {C2[b']} {C1[a' d]}]", "");
}
END_TEST

START_TEST(figure_6_3_child_stops_at_its_elder_sibling)
{
    figure_6_1();
    ck_assert_int_eq(pop(C2), SPMT_MET_ELDER_SIBLING);
    expect("P[a b c {C2[b']} {C1[a']}]", "");
    commit();
    commit();
    expect("P[a']", "C2 committed, C1 committed");
}
END_TEST

START_TEST(figure_6_4_commit_leaves_the_elder_sibling_alone)
{
    figure_6_1();
    push(C2, 'd');
    commit();
    expect("P[a b' d {C1[a']}]", "C2 committed");
}
END_TEST

static void figure_7_1(void)
{
    fork_and_call(P, C1, 'b');
    fork_and_call(C1, C2, 'c');
}

START_TEST(figure_7_1_child_forks_and_stops_at_its_own_child)
{
    figure_7_1();
    ck_assert_int_eq(pop(C1), SPMT_MET_OWN_CHILD);
    expect("P[a b {C1[a' c {C2[a'']}]}]", "");
}
END_TEST

START_TEST(figure_7_2_abort_frees_descendants_first)
{
    figure_7_1();
    fork_and_call(C2, C3, 'd');
    spmt_stack_abort(P->stack, C1->stack, SPMT_MISSPECULATED);
    expect("P[a b]", "C3 orphaned, C2 orphaned, C1 misspeculated");
}
END_TEST

static void figure_7_3(void)
{
    push(P, 'b');
    fork_and_call(P, C1, 'c');
    push(C1, 'd');
    fork_and_call(C1, C2, 'e');
    pop(C2);
}

START_TEST(figure_7_3_grandchild_copies_from_the_child)
{
    figure_7_3();
    expect("P[a b c {C1[b' d e {C2[b'']}]}]", "");
}
END_TEST

START_TEST(figure_7_4_grandchild_copies_from_the_parent)
{
    figure_7_3();
    pop(C2);
    expect("P[a b c {C1[b' d e {C2[a']}]}]", "");
}
END_TEST

static void figure_8_1(void)
{
    fork_and_call(P, C1, 'b');
    push(C1, 'c');
    fork_and_call(C1, C2, 'd');
    commit();
}

START_TEST(figure_8_1_commit_inherits_grandchildren)
{
    figure_8_1();
    expect("P[a' c d {C2[c']}] garbage C1", "");
}
END_TEST

START_TEST(figure_8_2_garbage_is_freed_after_its_last_child)
{
    figure_8_1();
    commit();
    expect("P[a' c']", "C2 committed, C1 committed");
}
END_TEST

START_TEST(figure_8_3_grandchild_copies_from_garbage)
{
    figure_8_1();
    P->memory[0] = (Frame){"x"}; /* To show which of the two copies is read. */
    pop(C2);
    expect("P[x c d {C2[a'']}] garbage C1", "");
}
END_TEST

/* Each row of Figure 10 gets the tasks that ran some of it: all have their top frame there. */
static void runs(char *row, const Task *task, const char *frame)
{
    ck_assert_str_eq(top(task)->name, frame);
    row[task - tasks] = 'X';
}

START_TEST(figure_9_gives_the_table_of_figure_10)
{
    enum { A, B, A1, C, D, C_1, E, C_END, A2, ROWS };
    static const char *const paper[ROWS] = {"X...", "X...", ".X..", ".X..", "XX..",
                                            "...X", "X..X", "X...", "X.X."};
    char table[ROWS][5];
    for (int row = 0; row < ROWS; row++)
        strcpy(table[row], "....");

    runs(table[A], P, "a");
    fork_and_call(P, C1, 'b'); /* 4.4 */
    runs(table[B], P, "b");
    runs(table[A1], C1, "a'");
    fork_and_call(C1, C2, 'c'); /* 7.1 */
    runs(table[C], C1, "c");
    runs(table[A2], C2, "a''");
    fork_and_call(C1, C3, 'd'); /* 6.1 */
    runs(table[D], C1, "d");
    runs(table[C_1], C3, "c'");
    push(C3, 'e'); /* 5.1 */
    runs(table[E], C3, "e");
    expect("P[a b {C1[a' c d {C3[c' e]} {C2[a'']}]}]", "");
    commit(); /* 8.1 */
    runs(table[D], P, "d");
    expect("P[a' c d {C3[c' e]} {C2[a'']}] garbage C1", "");
    commit(); /* 6.4 */
    runs(table[E], P, "e");
    ck_assert_int_eq(pop(P), SPMT_POPPED); /* 4.2 */
    runs(table[C_END], P, "c'");
    commit(); /* 8.2 */
    runs(table[A2], P, "a''");
    expect("P[a'']", "C3 committed, C1 committed, C2 committed");

    for (int row = 0; row < ROWS; row++)
        ck_assert_str_eq(table[row], paper[row]);
}
END_TEST

START_TEST(late_fork_takes_any_frame_that_the_stack_holds)
{
    push(P, 'b');
    push(P, 'c');
    ck_assert(fork_at(P, C1, 1) && fork_at(P, C2, 0));
    ck_assert(!fork_at(C1, C3, 0));
    ck_assert_int_eq(pop(C1), SPMT_MET_ELDER_SIBLING);
    expect("P[a b c {C1[b']} {C2[a']}]", "");
}
END_TEST

START_TEST(commit_aborts_a_late_child_of_a_frame_that_it_replaces)
{
    push(P, 'b');
    fork_and_call(P, C1, 'c');
    pop(C1);
    push(C1, 'd');
    ck_assert(fork_at(P, C2, 0));
    commit();
    expect("P[a' d]", "C2 replaced, C1 committed");
}
END_TEST

START_TEST(child_that_nothing_can_copy_from_skips_the_garbage_list)
{
    figure_7_1();
    commit();
    expect("P[a' c {C2[a'']}]", "C1 committed");
}
END_TEST

/* Each child returns to the loop, enters its body, and forks the next there. */
START_TEST(garbage_drains_under_an_endless_chain)
{
    push(P, 'b');
    fork_and_call(P, C1, 'c');
    for (size_t turn = 0; turn < 20; turn++) {
        Task *const child = &tasks[1 + turn % 3];
        pop(child);
        *top(child) = (Frame){"a"};
        push(child, 'b');
        fork_and_call(child, &tasks[1 + (turn + 1) % 3], 'c');
        commit();
        ck_assert_ptr_eq(spmt_stack_garbage(P->stack), child->stack);
        ck_assert_ptr_null(spmt_stack_garbage(child->stack));
    }
}
END_TEST

enum { CHAIN = 100000 };
static Task *chain, *next_to_free;
static int direction;

static void on_chain_release(void *task, spmt_fate fate)
{
    (void)fate;
    if (task == next_to_free)
        next_to_free += direction;
}

static void fork_chain(void)
{
    static const spmt_stack_hooks hooks = {.stop = on_stop, .release = on_chain_release};
    chain = calloc(CHAIN + 1, sizeof *chain);
    for (size_t i = 1; i <= CHAIN; i++) {
        Task *const forker = i == 1 ? P : &chain[i - 1];
        create(&chain[i], &hooks);
        spmt_stack_fork(forker->stack, chain[i].stack, top(forker), top(forker) + 1);
        snprintf(top(&chain[i])->name, sizeof(Frame), "%zu", i);
        push(forker, 'b');
    }
}

static void free_chain(void)
{
    for (size_t i = 1; i <= CHAIN; i++)
        spmt_stack_destroy(chain[i].stack);
    free(chain);
}

START_TEST(chain_100000_deep_commits_in_order)
{
    fork_chain();
    next_to_free = &chain[1], direction = 1;
    while (pop(P) == SPMT_POPPED_TO_JOIN) {
        spmt_stack_commit(P->stack);
        if (top(P) == P->memory)
            break;
    }
    expect("P[100000]", "");
    ck_assert_ptr_eq(next_to_free, &chain[CHAIN + 1]);
    free_chain();
}
END_TEST

START_TEST(chain_100000_deep_aborts_from_its_end)
{
    fork_chain();
    next_to_free = &chain[CHAIN], direction = -1;
    spmt_stack_abort_all(P->stack, SPMT_COLLECTED);
    expect("P[a b]", "");
    ck_assert_ptr_eq(next_to_free, &chain[0]);
    free_chain();
}
END_TEST

Suite *test_suite(void)
{
    return suite_of(
        "figures", set_up, tear_down,
        TESTS(
            figure_4_1_parent_pushes, figure_4_2_parent_pops,
            figure_4_3_fork_copies_the_current_frame, figure_4_4_call_follows_fork,
            figure_4_5_abort_for_a_misspeculation, figure_4_5_abort_for_a_collection,
            figure_4_5_abort_for_an_exception_from_the_call,
            figure_4_5_abort_for_an_exception_in_the_push, figure_4_6_commit_copies_the_frame_back,
            figure_5_1_child_pushes, figure_5_2_child_pops_its_own_frame,
            figure_5_3_child_copies_a_frame_when_it_returns_there,
            figure_5_4_commit_copies_every_live_frame, figure_6_1_one_child_for_each_frame,
            figure_6_2_elder_sibling_goes_on, figure_6_3_child_stops_at_its_elder_sibling,
            figure_6_4_commit_leaves_the_elder_sibling_alone,
            figure_7_1_child_forks_and_stops_at_its_own_child,
            figure_7_2_abort_frees_descendants_first, figure_7_3_grandchild_copies_from_the_child,
            figure_7_4_grandchild_copies_from_the_parent, figure_8_1_commit_inherits_grandchildren,
            figure_8_2_garbage_is_freed_after_its_last_child,
            figure_8_3_grandchild_copies_from_garbage, figure_9_gives_the_table_of_figure_10,
            late_fork_takes_any_frame_that_the_stack_holds,
            commit_aborts_a_late_child_of_a_frame_that_it_replaces,
            child_that_nothing_can_copy_from_skips_the_garbage_list,
            garbage_drains_under_an_endless_chain, chain_100000_deep_commits_in_order,
            chain_100000_deep_aborts_from_its_end));
}
