/* Sets up bdwgc, tells it of the VM's roots, and allocates for C code. */
#include "heap/heap.h"

#include <gc/gc.h>
#include <gc/gc_mark.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <unistd.h>

#include "classes/loader.h"
#include "classes/resolve.h"
#include "heap/allocator.h"
#include "heap/intern.h"
#include "heap/permanent.h"
#include "heap/reference.h"
#include "speculation/speculation.h"
#include "threads/exception.h"
#include "threads/monitor.h"
#include "threads/thread.h"

enum { DEFAULT_INITIAL_BYTES = 32 << 20, SMALL_HEAP_BYTES = 256 << 20, SMALL_HEAP_GROWTH = 4 };

/* The bounds of the program's static variables, from the linker. */
extern char __data_start[], _end[];

static size_t max_heap_bytes;
static size_t least_allowance;  /* What may be allocated between collections. */
static volatile AO_t shortfall; /* What that lacks of free memory. */
static GC_push_other_roots_proc push_native_stacks;

static void push_roots(void)
{
    permanent_push_roots();
    threads_push_roots();
    references_push_roots();
    speculation_push_roots();
    push_native_stacks();
}

/* Marking a small heap again and again as it grows costs more than the memory would. Beyond that,
 * the collector's own rule allows about twice what is alive. */
static void allow_for_survivors(void)
{
    const size_t wanted = SMALL_HEAP_GROWTH * (GC_get_heap_size() - GC_get_free_bytes());
    const size_t most = MIN(max_heap_bytes / 4, SMALL_HEAP_BYTES);
    const size_t allowance = MAX(least_allowance, MIN(wanted, most));
    GC_set_min_bytes_allocd(allowance);
    AO_store(&shortfall, allowance - MIN(allowance, GC_get_free_bytes()));
}

/* The collector would get there in small sections, whose ends get no huge pages, and whose faults
 * would hold up every thread that allocates. */
void heap_make_room(void)
{
    const AO_t bytes = AO_load(&shortfall);
    if (bytes && AO_compare_and_swap(&shortfall, bytes, 0))
        GC_expand_hp(bytes);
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
        allow_for_survivors();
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

/* Page faults would take much of an allocating program's time. The collector does not say where its
 * new section is, but mappings go downward, so it is all but always the lowest. */
static void ask_for_huge_pages(GC_word heap_bytes)
{
    static size_t advised;
    const size_t page = getpagesize();
    char *section = (char *)((uintptr_t)GC_least_plausible_heap_addr & -page);
    while (!GC_is_heap_ptr(section) && section < (char *)GC_greatest_plausible_heap_addr)
        section += page;
    madvise(section, heap_bytes - advised, MADV_HUGEPAGE);
    advised = heap_bytes;
}

/* Memory given back would only be faulted in again, and in small pages. The collector takes this
 * one setting from nowhere but the environment. */
static void start_without_unmapping(void)
{
    static const char setting[] = "GC_UNMAP_THRESHOLD";
    const bool is_ours = !getenv(setting) && setenv(setting, "0", false) == 0;
    GC_INIT();
    if (is_ours)
        unsetenv(setting);
}

void heap_start(size_t initial_bytes, size_t max_bytes)
{
    const size_t quarter_of_memory = (size_t)sysconf(_SC_PHYS_PAGES) / 4 * getpagesize();
    max_heap_bytes = max_bytes ? max_bytes : address_space_share(quarter_of_memory, 4);
    if (initial_bytes < DEFAULT_INITIAL_BYTES)
        initial_bytes = DEFAULT_INITIAL_BYTES;
    if (initial_bytes > max_heap_bytes / 2)
        initial_bytes = max_heap_bytes / 2;

    GC_set_all_interior_pointers(0);
    GC_set_no_dls(1);
    GC_set_dont_precollect(1);
    GC_set_warn_proc(GC_ignore_warn_proc);
    GC_set_on_heap_resize(ask_for_huge_pages);
    start_without_unmapping();
    GC_add_roots(__data_start, _end);
    push_native_stacks = GC_get_push_other_roots();
    GC_set_push_other_roots(push_roots);
    GC_set_on_collection_event(follow_collection);
    GC_set_oom_fn(allocate_without_soft_references);
    GC_set_max_heap_size(max_heap_bytes);
    GC_set_max_retries(1);
    GC_set_free_space_divisor(1);
    GC_set_min_bytes_allocd(least_allowance = initial_bytes / 2);
    GC_expand_hp(initial_bytes);
    GC_allow_register_threads();
}

size_t heap_max_bytes(void)
{
    return max_heap_bytes;
}

static Object *allocate_for(Thread *thread, Class *class, size_t bytes)
{
    Object *const object =
        thread ? allocate(&thread->machine.allocator, class, bytes) : GC_malloc(bytes);
    if (!object && thread)
        throw_out_of_memory(thread);
    return object ? with_class(object, class) : NULL;
}

Object *new_object(Thread *thread, Class *class)
{
    return allocate_for(thread, class, class->instance_size);
}

Object *new_array(Thread *thread, Class *class, int32_t length)
{
    if (length < 0 || length > LONGEST_ARRAY) {
        if (thread && length < 0)
            throw_new(thread, "java/lang/NegativeArraySizeException", "%d", length);
        else if (thread)
            throw_array_too_long(thread);
        return NULL;
    }
    return with_length(allocate_for(thread, class, array_bytes(class, length)), length, 0);
}

Object *new_array_of(Thread *thread, Class *component, int32_t length)
{
    Class *const class = component ? resolve_array_of(thread, component) : NULL;
    return class ? new_array(thread, class, length) : NULL;
}

Object *new_bytes(Thread *thread, const void *bytes, size_t length)
{
    Object *const array = bytes ? new_array_of(thread, primitive_class('B'), length) : NULL;
    if (array)
        memcpy(ARRAY_ELEMENTS(char, array), bytes, length);
    return array;
}
