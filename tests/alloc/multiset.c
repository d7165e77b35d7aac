/* The recycler against a multiset: every tree is held, kept or destroyed, and is there once. */
#include <pthread.h>
#include <spmt/recycler.h>

#include "tests/support/property.h"
#include "tests/support/suite.h"

enum { MOST_TREES = 512 };

typedef enum Place { NEW, HELD, KEPT, DESTROYED } Place;

typedef struct Tree {
    char bytes[8];
} Tree;

static _Alignas(8) Tree trees[MOST_TREES];
static Place places[MOST_TREES];
static size_t created, resets;
static const char *broken;
static spmt_recycler *recycler;

static void require(bool holds, const char *rule)
{
    if (!holds && !broken)
        broken = rule;
}

static size_t count_in(Place place)
{
    size_t count = 0;
    for (size_t i = 0; i < created; i++)
        count += places[i] == place;
    return count;
}

static void *create(void *context)
{
    (void)context;
    return created < MOST_TREES ? &trees[created++] : NULL;
}

static void reset(void *tree, void *context)
{
    (void)tree, (void)context;
    resets++;
}

static void destroy(void *tree, void *context)
{
    (void)context;
    require(places[(Tree *)tree - trees] == KEPT, "only a tree that was put is destroyed, once");
    places[(Tree *)tree - trees] = DESTROYED;
}

static void get(void)
{
    resets = 0;
    const Tree *const tree = spmt_recycler_get(recycler);
    require(resets == (tree != NULL), "a tree is reset once for each get");
    if (tree) {
        Place *const place = &places[tree - trees];
        require(*place == NEW || *place == KEPT, "a get gives a tree that is new, or was put");
        *place = HELD;
    }
}

static void put(size_t first)
{
    for (size_t i = 0; i < created; i++) {
        const size_t number = (first + i) % created;
        if (places[number] == HELD) {
            places[number] = KEPT;
            spmt_recycler_put(recycler, &trees[number]);
            return;
        }
    }
}

static void *get_and_put(void *unused)
{
    const unsigned gets = choose(12), puts = choose(12);
    narrate("get %u, put %u", gets, puts);
    for (unsigned i = 0; i < gets; i++)
        get();
    for (unsigned i = 0; i < puts; i++)
        put(choose(MOST_TREES));
    return unused;
}

static void take_turn(void)
{
    const unsigned action = choose(16);
    pthread_t thread;
    if (action == 15) {
        narrate("trim");
        spmt_recycler_trim(recycler);
        require(count_in(KEPT) == 0, "a trim leaves nothing, when other threads have exited");
    } else if (action == 14 && pthread_create(&thread, NULL, get_and_put, NULL) == 0) {
        pthread_join(thread, NULL);
        narrate("(that was a thread, which has exited)");
    } else {
        get_and_put(NULL);
    }
}

static const char *recycler_agrees_with_a_multiset(void)
{
    spmt_recycler_config config = {.create = create, .reset = reset, .destroy = destroy};
    config.block_size = 1 + choose(5);
    config.pool_limit = 1 + choose(20);
    config.destroy_at_thread_exit = choose(2);
    narrate("blocks of %zu, a pool of %zu", config.block_size, config.pool_limit);
    while (created)
        places[--created] = NEW;
    broken = NULL;

    recycler = spmt_recycler_create(&config);
    while (!broken && choose_more(20)) {
        take_turn();
        require(count_in(KEPT) <= config.pool_limit + 2 * config.block_size, "excess is trimmed");
    }
    spmt_recycler_destroy(recycler);
    require(count_in(KEPT) + count_in(NEW) == 0, "no tree is lost");
    return broken;
}

START_TEST(every_tree_is_in_one_place)
{
    check_property(recycler_agrees_with_a_multiset, 500);
}
END_TEST

Suite *test_suite(void)
{
    return suite_of("multiset", NULL, NULL, TESTS(every_tree_is_in_one_place));
}
