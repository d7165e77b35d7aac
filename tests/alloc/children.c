/* Zones inside real speculative children.
 *
 * The host's program is one frame that calls a function, then edits a shared list. The parent
 * waits in the call until its child has run the edit, so each test decides the child's fate. */
#include <spmt/allocation.h>

#include <sched.h>

#include "tests/alloc/threads.h"
#include "tests/bench/alloc/bench.h"

enum { NODE_BYTES = 40, NODE_TAKES = 48 };

struct node {
    struct node *next;
    long serial;
};

/* The edit: pop and free some nodes, then push some new ones. */
struct frame {
    long pops, pushes, serial;
};

static struct node *list;
static char memory[1 << 20];
static struct frame stack[64];
static spmt_region *region;
static spmt_zone *zone;
static spmt_runtime *runtime;
static spmt_context context;
static spmt_parent *parent;
static volatile AO_t runs;
static size_t free_at_start;

static void *caller(void *frame, const void **site, void *unused)
{
    (void)unused;
    static char sites[4096]; /* a new one each time, so that the policy never backs off */
    *site = &sites[AO_load(&runs) % sizeof sites];
    return (struct frame *)frame - 1;
}

static void *load(spmt_child *child, void *address)
{
    uint64_t bits;
    require(spmt_buffer_load(spmt_child_buffer(child), address, sizeof bits, false, &bits));
    return (void *)bits;
}

static void store(spmt_child *child, void *address, const void *value)
{
    require(spmt_buffer_store(spmt_child_buffer(child), address, 8, false, (uintptr_t)value));
}

static spmt_stop edit_speculatively(spmt_child *child, struct frame *frame)
{
    for (struct node *node; frame->pops > 0 && (node = load(child, &list)); frame->pops--) {
        if (!spmt_child_free(child, node))
            return SPMT_STOP_MEMORY;
        store(child, &list, load(child, &node->next));
    }
    for (frame->pops = 0; frame->pushes > 0; frame->pushes--) {
        struct node *node = spmt_child_alloc(child, NODE_BYTES);
        if (!node)
            return SPMT_STOP_MEMORY;
        *node = (struct node){load(child, &list), frame->serial++};
        store(child, &list, node);
    }
    return SPMT_STOP_UNSAFE;
}

static spmt_stop run(spmt_child *child, void **frame, void *worker, void *unused)
{
    (void)worker, (void)unused;
    const spmt_stop stop = edit_speculatively(child, *frame);
    AO_fetch_and_add1_release(&runs);
    return stop;
}

static void edit(struct frame *frame)
{
    for (struct node *node; frame->pops > 0 && (node = list); frame->pops--) {
        list = node->next;
        require(spmt_zone_free(zone, node) == 0);
    }
    for (; frame->pushes > 0; frame->pushes--) {
        struct node *node = spmt_zone_alloc(zone, NODE_BYTES);
        *node = (struct node){list, frame->serial++};
        list = node;
    }
}

/* Runs the program once. The call makes `in_call` pushes, which abort the child. Returns how many
 * of the later pushes were left to the parent. */
static long call_then_edit(long in_call, long pops, long pushes)
{
    const long serial = list ? list->serial + 1 : 0;
    const AO_t runs_before = AO_load(&runs);
    stack[0] = (struct frame){pops, pushes, serial + in_call};
    context.frames.top = (char *)&stack[2];
    spmt_poll(parent, &stack[1], true);
    while (AO_load_acquire(&runs) == runs_before)
        sched_yield();

    edit(&(struct frame){0, in_call, serial});
    require((spmt_join(parent, &stack[1], 0) != NULL) == (in_call == 0));
    const long left = stack[0].pushes;
    edit(&stack[0]);
    return left;
}

static size_t free_bytes(void)
{
    return spmt_zone_count(zone, SPMT_ZONE_FREE_BYTES) +
           spmt_zone_count(zone, SPMT_REGION_FREE_BYTES);
}

static void set_up(void)
{
    region = spmt_region_create(memory, sizeof memory, NULL);
    zone = spmt_zone_open(region, NULL);
    free_at_start = free_bytes();
    const spmt_config config = {.host = {.caller = caller, .run = run},
                                .policy = SPMT_EAGER,
                                .workers = 1,
                                .region = region};
    ck_assert_int_eq(spmt_create(&config, &runtime), SPMT_OK);
    context.frames = (spmt_frames){(char *)stack, (char *)&stack[1], (char *)&stack[64], NULL};
    parent = spmt_attach(runtime, &context, NULL);
}

/* The list has that many nodes, newest first, and they are all the memory that is out. */
static void expect_nodes(long count)
{
    spmt_detach(parent);
    spmt_destroy(runtime);
    ck_assert_uint_eq(free_bytes(), free_at_start - count * NODE_TAKES);
    for (const struct node *node = list; node; node = node->next, count--)
        require(!node->next || node->next->serial < node->serial);
    ck_assert_int_eq(count, 0);
    edit(&(struct frame){.pops = sizeof memory});
    ck_assert_uint_eq(free_bytes(), free_at_start);
}

START_TEST(commit_keeps_a_childs_allocations_and_frees)
{
    ck_assert_int_eq(call_then_edit(0, 0, 10), 0);
    ck_assert_int_eq(call_then_edit(0, 4, 1), 0);
    expect_nodes(7);
}
END_TEST

START_TEST(abort_undoes_a_childs_allocations_and_frees)
{
    call_then_edit(0, 0, 10);
    ck_assert_int_eq(call_then_edit(2, 3, 5), 5);
    expect_nodes(14);
}
END_TEST

START_TEST(child_stops_for_a_refill_and_later_children_have_room)
{
    const long left = call_then_edit(0, 0, 100);
    ck_assert(left > 0 && left < 100);
    long pushed = 100;
    for (bool sufficed = false; !sufficed; pushed += 100) {
        ck_assert_int_lt(pushed, 3000);
        sufficed = call_then_edit(0, 0, 100) == 0;
    }
    expect_nodes(pushed);
}
END_TEST

START_TEST(random_children_lose_nothing)
{
    uint64_t seed = 1;
    long nodes = 1;
    call_then_edit(0, 0, 1);
    for (int round = 0; round < 500; round++) {
        const long in_call = random_below(&seed, 3) == 0, pushes = 1 + random_below(&seed, 40);
        const long pops = 1 + random_below(&seed, nodes < 40 ? nodes : 40);
        call_then_edit(in_call, pops, pushes);
        nodes += in_call - pops + pushes;
    }
    expect_nodes(nodes);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("children");
    TCase *tests = tcase_create("children");
    tcase_add_checked_fixture(tests, set_up, NULL);
    tcase_add_test(tests, commit_keeps_a_childs_allocations_and_frees);
    tcase_add_test(tests, abort_undoes_a_childs_allocations_and_frees);
    tcase_add_test(tests, child_stops_for_a_refill_and_later_children_have_room);
    tcase_add_test(tests, random_children_lose_nothing);
    suite_add_tcase(suite, tests);
    return suite;
}
