/* Recycles whole ownership trees: a root and all the parts that only it points to.
 *
 * A tree is built once and then reused with its parts, grown ones included. Each thread keeps up
 * to two blocks of trees, and swaps whole blocks with a shared pool, so most calls touch nothing
 * shared. Threads need no set-up, and their blocks go to the pool when they exit. */
#ifndef SPMT_RECYCLER_H
#define SPMT_RECYCLER_H

#include <spmt/api.h>
#include <spmt/sync.h>

#include <stddef.h>

SPMT_BEGIN_DECLS

typedef struct spmt_recycler spmt_recycler;

/* Is told of one part of a tree. */
typedef void spmt_part_visitor(void *visit, const void *part, size_t bytes);

/* Zero means the default. No lock is held during a callback, so it may use other recyclers,
 * though not this one. Callbacks run on whichever thread calls or exits, perhaps concurrently. */
typedef struct spmt_recycler_config {
    /* Builds one tree, or returns NULL. Runs in get, when neither the calling thread nor the pool
     * has a tree. Required. */
    void *(*create)(void *context);
    /* Readies a tree. Runs once in every successful get, just before it returns, on new and on
     * recycled trees alike. It never runs in put. Optional. */
    void (*reset)(void *tree, void *context);
    /* Frees a tree, as it was put. Required. */
    void (*destroy)(void *tree, void *context);
    void *context;

    /* Trees in a block. The default is 32, and the most is 65,536. */
    size_t block_size;
    /* The most trees that the pool keeps; a block that does not fit is destroyed. The default is
     * 32 blocks' worth. */
    size_t pool_limit;
    /* Destroy an exiting thread's trees instead of pooling them. */
    bool destroy_at_thread_exit;
    /* How the swap with the pool is guarded. */
    spmt_sync sync;

    /* Calls visitor(visit, part, bytes) for the root and every part. Runs in put, and only under
     * AddressSanitizer or Valgrind's Memcheck, which then report any use of those bytes until the
     * next get. Without it they watch the root alone, if it came from malloc. Optional. */
    void (*parts)(void *tree, void *context, spmt_part_visitor *visitor, void *visit);

    /* Room for later releases. Leave it zero. */
    void *reserved[4];
} spmt_recycler_config;

/* Returns a recycler that holds no tree yet. On failure returns NULL and sets errno: EINVAL for a
 * bad configuration, ENOTSUP for SPMT_SYNC_HTM on a CPU without it, or ENOMEM. */
SPMT_API spmt_recycler *spmt_recycler_create(const spmt_recycler_config *config);

/* Returns a tree, reset and ready for use: the one that this thread put last, if it still has
 * one. It is the caller's until some thread puts it back. Safe from any thread. NULL if `create`
 * failed, with errno as it left it. */
SPMT_HOT_API void *spmt_recycler_get(spmt_recycler *recycler);

/* Takes back a tree that any thread got from this recycler. Safe from any thread, and cannot
 * fail: a tree that cannot be kept is destroyed. Ignores NULL. */
SPMT_HOT_API void spmt_recycler_put(spmt_recycler *recycler, void *tree);

/* Destroys the trees in the pool and in the calling thread's blocks. Safe from any thread. */
SPMT_API void spmt_recycler_trim(spmt_recycler *recycler);

/* Destroys the recycler and every tree that was put, whichever thread's blocks hold it. Trees
 * that were never put back stay the caller's to free. No other call on this recycler may be under
 * way, but threads that used it may live on, or be exiting. No callback runs after this returns.
 * Ignores NULL. */
SPMT_API void spmt_recycler_destroy(spmt_recycler *recycler);

SPMT_END_DECLS

#endif
