/* Setting up the nodes, and keeping them sound across fork(). */
#include "alloc/heap/node.h"

#include <pthread.h>

struct node spmt_nodes[MAX_NODES];

/* No thread holds two of these at once, so any order will do. */
static void for_each_lock(void (*action)(struct lock *))
{
    for (int node = 0; node < spmt_topology_nodes(); node++) {
        for (int size_class = 1; size_class < CLASSES; size_class++)
            action(&spmt_nodes[node].central[size_class].lock);
        action(&spmt_nodes[node].pages.lock);
    }
}

static void hold_all_locks(void)
{
    for_each_lock(lock_acquire);
}

static void release_all_locks(void)
{
    for_each_lock(lock_release);
}

static void init_once(void)
{
    spmt_classes_init();
    spmt_topology_init();
    for (int node = 0; node < spmt_topology_nodes(); node++)
        spmt_nodes[node].pages.node = node;
}

void spmt_nodes_init(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, init_once);
}

/* fork() runs the first handlers registered nearest to the fork itself. Being first lets all
 * others allocate, and hold their own locks while allocating. */
__attribute__((constructor(FORK_ORDER_HEAP))) static void prepare_for_fork(void)
{
    spmt_nodes_init();
    pthread_atfork(hold_all_locks, release_all_locks, release_all_locks);
}
