/* Tells bdwgc of the VM's roots, and what to do at each stage of a collection. */
#include "execution/collector.h"

#include <gc/gc.h>
#include <gc/gc_mark.h>

#include "base/permanent.h"
#include "memory/growth.h"
#include "memory/intern.h"
#include "memory/reference.h"
#include "speculation/speculation.h"
#include "threads/monitor.h"

/* The bounds of the program's static variables, from the linker. */
extern char __data_start[], _end[];

static GC_push_other_roots_proc push_native_stacks;

static void push_roots(void)
{
    permanent_push_roots();
    threads_push_roots();
    references_push_roots();
    speculation_push_roots();
    push_native_stacks();
}

static void follow_collection(GC_EventType event)
{
    if (event == GC_EVENT_PRE_STOP_WORLD) {
        speculation_lock_roots();
    } else if (event == GC_EVENT_POST_STOP_WORLD) {
        for (Thread *thread = threads_first(); thread; thread = thread->next)
            allocator_drop_batches(&thread->machine.allocator);
    } else if (event == GC_EVENT_MARK_END) {
        references_process();
        monitors_sweep();
        intern_sweep();
    } else if (event == GC_EVENT_POST_START_WORLD) {
        speculation_unlock_roots();
    } else if (event == GC_EVENT_END) {
        heap_allow_for_survivors();
    }
}

/* The last resort of a full heap. A speculative child's need is no reason to clear anything. */
static void *allocate_without_soft_references(size_t bytes)
{
    static _Thread_local bool is_retrying;
    if (is_retrying || !thread_current())
        return NULL;
    is_retrying = true;
    references_clear_soft_next();
    GC_gcollect();
    void *const memory = GC_malloc(bytes);
    is_retrying = false;
    return memory;
}

void collector_start(void)
{
    GC_add_roots(__data_start, _end);
    push_native_stacks = GC_get_push_other_roots();
    GC_set_push_other_roots(push_roots);
    GC_set_on_collection_event(follow_collection);
    GC_set_oom_fn(allocate_without_soft_references);
}
