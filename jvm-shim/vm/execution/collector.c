/* Tells bdwgc of the VM's roots, and what to do at each stage of a collection. */
#include "execution/collector.h"

#include <gc/gc.h>
#include <gc/gc_mark.h>

#include "base/permanent.h"
#include "memory/growth.h"
#include "memory/handles.h"
#include "memory/intern.h"
#include "memory/marker.h"
#include "memory/reference.h"
#include "speculation/roots.h"
#include "speculation/speculation.h"
#include "threads/dead_slots.h"
#include "threads/monitor.h"

/* The bounds of the program's static variables, from the linker. */
extern char __data_start[], _end[];

/* One part in this many of the largest heap is too little to go on with. */
enum { CRUMBS = 32 };

static GC_push_other_roots_proc push_native_stacks;
static LateBytes of_children; /* What they alone held at the last collection. */
static volatile AO_t children_hoard;

static void push_roots(void)
{
    permanent_push_roots();
    threads_push_roots();
    references_push_roots();
    roots_push_strong();
    push_native_stacks();
}

static bool is_all_but_full(size_t uncounted)
{
    const size_t most = heap_max_bytes();
    return GC_get_heap_size() - GC_get_free_bytes() > uncounted + most - most / CRUMBS;
}

/* A child's frames may hold what the program has dropped since the fork, such as the head of a lazy
 * list. That must neither double the heap, nor take most of the room that is left in it. And where
 * the program itself has all but filled the heap, collections could go on finding crumbs for long
 * before an allocation fails, so the next one is the last resort. */
static void judge_fullness(void)
{
    const size_t size = GC_get_heap_size(), used = size - GC_get_free_bytes();
    AO_store(&children_hoard, of_children.of_parents > size / 2 ||
                                  (of_children.all && used + of_children.all > heap_max_bytes()));
    if (is_all_but_full(of_children.all))
        references_clear_soft_next();
}

static void follow_collection(GC_EventType event)
{
    if (event == GC_EVENT_PRE_STOP_WORLD) {
        roots_lock();
    } else if (event == GC_EVENT_POST_STOP_WORLD) {
        for (Thread *thread = threads_first(); thread; thread = thread->next)
            allocator_drop_batches(&thread->machine.allocator);
        dead_slots_clear(references_will_clear_soft());
    } else if (event == GC_EVENT_MARK_END) {
        /* A child keeps nothing alive: what it alone holds is marked only after the verdicts. */
        references_process();
        intern_sweep();
        handles_sweep();
        marker_take_tally();
        roots_mark_the_rest();
        of_children = marker_take_tally();
        /* A child that read a reference with no log must not bring back what was found dead. */
        if (references_are_pending())
            threads_end_unlogged_reads();
        references_sweep();
        monitors_sweep();
    } else if (event == GC_EVENT_POST_START_WORLD) {
        roots_unlock();
    } else if (event == GC_EVENT_END) {
        heap_allow_for_survivors(of_children.all, of_children.all - of_children.of_parents);
        judge_fullness();
    }
}

static void collect_without_children(void)
{
    spmt_runtime *const banned = speculation_ban_children();
    GC_gcollect();
    speculation_allow_children(banned);
}

void collector_end_hoarding(void)
{
    if (AO_load(&children_hoard) && AO_compare_and_swap(&children_hoard, true, false))
        collect_without_children();
}

bool collector_finds_room(void)
{
    collect_without_children();
    return !is_all_but_full(0);
}

static void *collect_and_obtain(Obtain *obtain, size_t bytes)
{
    GC_gcollect();
    void *const memory = obtain(bytes);
    return memory || bytes <= ALLOCATOR_LARGEST || !heap_stretch(bytes) ? memory : obtain(bytes);
}

/* The last resort of a full heap. A speculative child's own need is no reason for any of it. */
static void *obtain_at_all_costs(Obtain *obtain, size_t bytes)
{
    if (!thread_current())
        return NULL;
    spmt_runtime *const banned = speculation_ban_children();
    void *memory = collect_and_obtain(obtain, bytes);
    if (!memory) {
        references_clear_soft_next();
        memory = collect_and_obtain(obtain, bytes);
    }
    speculation_allow_children(banned);
    return memory;
}

void collector_start(void)
{
    dead_slots_start();
    GC_add_roots(__data_start, _end);
    push_native_stacks = GC_get_push_other_roots();
    GC_set_push_other_roots(push_roots);
    GC_set_on_collection_event(follow_collection);
    heap_set_last_resort(obtain_at_all_costs);
}
