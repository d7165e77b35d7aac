/* Each thread's two blocks of trees, and the calls that use them. */
#include <spmt/recycler.h>

#include <stdlib.h>

#include "alloc/recycler/local.h"
#include "alloc/recycler/pool.h"
#include "alloc/recycler/watch.h"
#include "alloc/refusal.h"

enum { DEFAULT_BLOCK_SIZE = 32, MAX_BLOCK_SIZE = 65536, DEFAULT_POOL_BLOCKS = 32 };

struct spmt_recycler {
    struct local_key key; /* first, so that release_cache() can find the recycler */
    bool watched;         /* blocks hold hidden_tree records, not trees */
    spmt_recycler_config config;
    struct pool pool;
};

/* With one block, a thread that alternates get and put at the block's edge would go to the pool
 * every time. With two, a whole block of calls lies between two visits. */
struct cache {
    struct block *current;
    struct block *spare; /* its trees are older than current's */
};

/* Whole cache lines, so that no two threads write to the same one. */
static void *allocate_lines(size_t bytes)
{
    return aligned_alloc(CACHE_LINE, (bytes + CACHE_LINE - 1) / CACHE_LINE * CACHE_LINE);
}

static struct block *new_block(const spmt_recycler *recycler)
{
    struct block *block =
        allocate_lines(sizeof *block + recycler->config.block_size * sizeof(void *));
    if (block)
        block->count = 0;
    return block;
}

static void *remove_tree(const spmt_recycler *recycler, struct block *block)
{
    void *tree = block->trees[--block->count];
    return recycler->watched ? spmt_watch_reveal(tree) : tree;
}

static void destroy_trees(const spmt_recycler *recycler, struct block *block)
{
    while (block->count > 0)
        recycler->config.destroy(remove_tree(recycler, block), recycler->config.context);
}

/* Pools the block's trees, or destroys them if the pool is full. Returns an empty block, or NULL
 * if the pool had none to give. */
static struct block *hand_in(spmt_recycler *recycler, struct block *block)
{
    if (block->count > 0)
        block = spmt_pool_swap_stocked(&recycler->pool, block);
    if (block)
        destroy_trees(recycler, block);
    return block;
}

static void retire_block(spmt_recycler *recycler, struct block *block)
{
    if (!block)
        return;
    if (recycler->config.destroy_at_thread_exit)
        destroy_trees(recycler, block);
    free(hand_in(recycler, block));
}

static void release_cache(struct local_key *key, void *value)
{
    spmt_recycler *recycler = (spmt_recycler *)key;
    struct cache *cache = value;
    retire_block(recycler, cache->spare);
    retire_block(recycler, cache->current);
    free(cache);
}

/* NULL if memory is short or the thread is past its exit. It then does without a cache. */
static struct cache *own_cache(spmt_recycler *recycler)
{
    struct cache *cache = local_get(&recycler->key);
    if (cache || !(cache = allocate_lines(sizeof *cache)))
        return cache;
    *cache = (struct cache){new_block(recycler), new_block(recycler)};
    if (cache->current && cache->spare && spmt_local_set(&recycler->key, cache))
        return cache;
    release_cache(&recycler->key, cache);
    return NULL;
}

static void exchange_blocks(struct cache *cache)
{
    *cache = (struct cache){.current = cache->spare, .spare = cache->current};
}

/* Tries to give the current block a tree. */
static bool restock(spmt_recycler *recycler, struct cache *cache)
{
    if (cache->current->count > 0)
        return true;
    if (cache->spare && cache->spare->count > 0) {
        exchange_blocks(cache);
        return true;
    }
    struct block *stocked = spmt_pool_swap_empty(&recycler->pool, cache->current);
    if (stocked)
        cache->current = stocked;
    return stocked;
}

/* Tries to give the current block room for a tree. The spare is missing only after a failure. */
static bool make_room(spmt_recycler *recycler, struct cache *cache)
{
    if (cache->current->count < recycler->config.block_size)
        return true;
    if (cache->spare)
        cache->spare = hand_in(recycler, cache->spare);
    if (!cache->spare && !(cache->spare = new_block(recycler)))
        return false;
    exchange_blocks(cache);
    return true;
}

static void *reset_tree(const spmt_recycler *recycler, void *tree)
{
    if (recycler->config.reset)
        recycler->config.reset(tree, recycler->config.context);
    return tree;
}

__attribute__((noinline)) static void *get_slowly(spmt_recycler *recycler)
{
    struct cache *cache = own_cache(recycler);
    void *tree = cache && restock(recycler, cache)
                     ? remove_tree(recycler, cache->current)
                     : recycler->config.create(recycler->config.context);
    return tree ? reset_tree(recycler, tree) : NULL;
}

void *spmt_recycler_get(spmt_recycler *recycler)
{
    const struct cache *cache = local_get(&recycler->key);
    if (__builtin_expect(!cache || cache->current->count == 0 || recycler->watched, false))
        return get_slowly(recycler);
    return reset_tree(recycler, remove_tree(recycler, cache->current));
}

__attribute__((noinline)) static void put_slowly(spmt_recycler *recycler, void *tree)
{
    if (!tree)
        return;
    struct cache *cache = own_cache(recycler);
    void *entry = NULL;
    if (cache && make_room(recycler, cache))
        entry = recycler->watched ? spmt_watch_hide(tree, &recycler->config) : tree;
    if (entry)
        cache->current->trees[cache->current->count++] = entry;
    else
        recycler->config.destroy(tree, recycler->config.context);
}

void spmt_recycler_put(spmt_recycler *recycler, void *tree)
{
    const struct cache *cache = local_get(&recycler->key);
    const bool is_full = !cache || cache->current->count == recycler->config.block_size;
    if (__builtin_expect(is_full || !tree || recycler->watched, false))
        put_slowly(recycler, tree);
    else
        cache->current->trees[cache->current->count++] = tree;
}

spmt_recycler *spmt_recycler_create(const spmt_recycler_config *config)
{
    if (!config || !config->create || !config->destroy || config->block_size > MAX_BLOCK_SIZE ||
        uses_reserved(config->reserved))
        return refuse(EINVAL);
    spmt_recycler *recycler = allocate_lines(sizeof *recycler);
    if (!recycler)
        return refuse(ENOMEM);

    *recycler = (spmt_recycler){.config = *config, .watched = spmt_watch_is_on()};
    if (!config->block_size)
        recycler->config.block_size = DEFAULT_BLOCK_SIZE;
    recycler->pool.limit =
        config->pool_limit ? config->pool_limit : DEFAULT_POOL_BLOCKS * recycler->config.block_size;

    const int error = spmt_section_init(&recycler->pool.section, config->sync, spmt_htm_hardware(),
                                        LOCK_MAY_SLEEP);
    if (!error && spmt_local_open(&recycler->key, release_cache))
        return recycler;
    free(recycler);
    return refuse(error ? error : ENOMEM);
}

static void destroy_pooled_trees(spmt_recycler *recycler)
{
    for (struct block *block = spmt_pool_drain(&recycler->pool), *next; block; block = next) {
        next = block->next;
        destroy_trees(recycler, block);
        free(block);
    }
}

void spmt_recycler_trim(spmt_recycler *recycler)
{
    const struct cache *cache = local_get(&recycler->key);
    if (cache)
        destroy_trees(recycler, cache->current);
    if (cache && cache->spare)
        destroy_trees(recycler, cache->spare);
    destroy_pooled_trees(recycler);
}

void spmt_recycler_destroy(spmt_recycler *recycler)
{
    if (!recycler)
        return;
    spmt_local_close(&recycler->key);
    destroy_pooled_trees(recycler);
    free(recycler);
}
