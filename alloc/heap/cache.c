/* Making, refilling, draining and retiring thread caches. */
#include "alloc/heap/cache.h"

#include <errno.h>
#include <pthread.h>
#include <string.h>

#include "alloc/heap/pagemap.h"

/* A thread's first frees do not earn it a cache. glibc makes a few after the last destructor, and
 * a cache made then would never be retired. */
enum { FREES_BEFORE_CACHE = 64 };

static struct thread_cache no_cache_yet, no_cache_any_more;
__thread struct thread_cache *spmt_cache = &no_cache_yet;
static __thread unsigned uncached_frees __attribute__((tls_model("initial-exec")));

static pthread_key_t exit_hook;
static bool have_exit_hook;

void spmt_cache_flush(void)
{
    struct thread_cache *cache = spmt_cache;
    for (size_t size_class = 1; size_class < CLASSES; size_class++) {
        struct bin *bin = &cache->bins[size_class];
        if (bin->top == bin->bottom)
            continue;
        spmt_central_give(cache->node, size_class, bin->bottom, bin->top - bin->bottom);
        bin->top = bin->bottom;
    }
}

/* Later destructors may still allocate and free. They go to the central lists. */
static void retire_cache(void *argument)
{
    const struct thread_cache *cache = argument;
    spmt_cache_flush();
    spmt_cache = &no_cache_any_more;
    spmt_pages_give(&spmt_nodes[cache->span->node].pages, cache->span);
}

static void install_exit_hook(void)
{
    have_exit_hook = pthread_key_create(&exit_hook, retire_cache) == 0;
}

static void move_cache(struct thread_cache *cache, int node)
{
    cache->node = &spmt_nodes[node];
    cache->first_tag = (size_t)node * TAGS_PER_NODE;
}

static struct thread_cache *new_cache(int node)
{
    size_t bytes = sizeof(struct thread_cache);
    for (size_t size_class = 1; size_class < CLASSES; size_class++)
        bytes += spmt_classes[size_class].cache_blocks * sizeof(void *);
    struct span *span = spmt_pages_take(&spmt_nodes[node].pages, SPAN_SMALL,
                                        round_up(bytes, PAGE_BYTES), PAGE_BYTES);
    if (!span)
        return NULL;

    struct thread_cache *cache = (struct thread_cache *)span->start;
    cache->span = span;
    move_cache(cache, node);
    void **slot = cache->slots;
    for (size_t size_class = 0; size_class < CLASSES; size_class++) {
        const struct size_class *shape = &spmt_classes[size_class];
        cache->bins[size_class] = (struct bin){slot, slot, slot + shape->cache_blocks, 0};
        slot += shape->cache_blocks;
    }
    return cache;
}

static void start_cache(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, install_exit_hook);
    struct thread_cache *cache = have_exit_hook ? new_cache(spmt_topology_own_node()) : NULL;
    if (!cache)
        return;
    spmt_cache = cache; /* first, since pthread_setspecific() may allocate */
    const int saved = errno;
    if (pthread_setspecific(exit_hook, cache) != 0)
        retire_cache(cache);
    errno = saved;
}

/* A thread's first blocks are the ones it tends to keep, so they get cache lines to themselves.
 * Later batches double, up to half the bin. */
static void fill_bin(struct thread_cache *cache, size_t size_class)
{
    struct bin *bin = &cache->bins[size_class];
    const enum block_choice choice = bin->batch ? BLOCKS_LOWEST : BLOCKS_APART;
    if (!bin->batch)
        bin->batch = spmt_classes[size_class].size % CACHE_LINE ? CACHE_LINE / MIN_ALIGNMENT : 1;
    else if (4 * bin->batch <= (size_t)(bin->limit - bin->bottom))
        bin->batch *= 2;

    void **end = bin->bottom + bin->batch;
    const size_t count = spmt_central_take(cache->node, size_class, end, bin->batch, choice);
    if (count < bin->batch)
        memmove(bin->bottom, end - count, count * sizeof *end);
    bin->top += count;
}

void *spmt_cache_refill(size_t size_class)
{
    if (spmt_cache == &no_cache_yet)
        start_cache();
    struct thread_cache *cache = spmt_cache;
    const int node = spmt_topology_own_node();
    if (!cache->node) {
        void *block = NULL;
        spmt_central_take(&spmt_nodes[node], size_class, &block + 1, 1, BLOCKS_LOWEST);
        return block;
    }
    if (cache->node != &spmt_nodes[node]) {
        spmt_cache_flush();
        move_cache(cache, node);
    }

    struct bin *bin = &cache->bins[size_class];
    if (bin->top == bin->bottom)
        fill_bin(cache, size_class);
    return bin->top > bin->bottom ? *--bin->top : NULL;
}

/* Keeps the newer half, which is likelier to be in the CPU's cache. */
static void drain_older_half(struct thread_cache *cache, size_t size_class)
{
    struct bin *bin = &cache->bins[size_class];
    const size_t count = (bin->top - bin->bottom) / 2;
    spmt_central_give(cache->node, size_class, bin->bottom, count);
    bin->top -= count;
    memmove(bin->bottom, bin->bottom + count, (bin->top - bin->bottom) * sizeof(void *));
}

void spmt_cache_overflow(void *block, size_t tag)
{
    struct node *home = &spmt_nodes[tag / TAGS_PER_NODE];
    const size_t size_class = tag % TAGS_PER_NODE;
    struct thread_cache *cache = spmt_cache;
    if (cache->node == home) {
        drain_older_half(cache, size_class);
        *cache->bins[size_class].top++ = block;
        return;
    }
    spmt_central_give(home, size_class, &block, 1);
    if (cache == &no_cache_yet && ++uncached_frees >= FREES_BEFORE_CACHE)
        start_cache();
}
