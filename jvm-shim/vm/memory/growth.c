/* Starts bdwgc, and decides how its heap grows. */
#include "memory/growth.h"

#include <atomic_ops.h>
#include <gc/gc.h>
#include <gc/gc_mark.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <unistd.h>

enum { DEFAULT_INITIAL_BYTES = 32 << 20, SMALL_HEAP_BYTES = 256 << 20, SMALL_HEAP_GROWTH = 4 };

static size_t max_heap_bytes;
static size_t least_allowance; /* What may be allocated between collections. */
static volatile AO_t last_survivors, crowdings;
static volatile AO_t shortfall; /* What that lacks of free memory. */

/* Marking a small heap again and again as it grows costs more than the memory would. Beyond that,
 * the collector's own rule allows about twice what is alive. */
void heap_allow_for_survivors(size_t held_by_children, size_t made_by_children)
{
    const size_t used = GC_get_heap_size() - GC_get_free_bytes();
    const size_t survivors = used - MIN(used, held_by_children);
    AO_store(&last_survivors, survivors);
    if (held_by_children > heap_share_of_children())
        AO_fetch_and_add1(&crowdings);
    const size_t wanted = SMALL_HEAP_GROWTH * (survivors + made_by_children);
    const size_t most = MIN(max_heap_bytes / 4, SMALL_HEAP_BYTES);
    const size_t allowance = MAX(least_allowance, MIN(wanted, most));
    GC_set_min_bytes_allocd(allowance);
    AO_store(&shortfall, allowance - MIN(allowance, GC_get_free_bytes()));
}

size_t heap_share_of_children(void)
{
    return DEFAULT_INITIAL_BYTES + AO_load(&last_survivors);
}

AO_t heap_crowdings(void)
{
    return AO_load(&crowdings);
}

/* The collector would get there in small sections, whose ends get no huge pages, and whose faults
 * would hold up every thread that allocates. */
void heap_make_room(void)
{
    const AO_t bytes = AO_load(&shortfall);
    if (bytes && AO_compare_and_swap(&shortfall, bytes, 0))
        GC_expand_hp(bytes);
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
    max_heap_bytes = max_bytes;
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
    GC_set_max_heap_size(max_heap_bytes);
    GC_set_max_retries(1);
    GC_set_free_space_divisor(1);
    GC_set_min_bytes_allocd(least_allowance = initial_bytes / 2);
    GC_expand_hp(initial_bytes);
    GC_start_performance_measurement();
    GC_allow_register_threads();
}

/* Objects never move, so the free memory may lie in pieces too small for a large array. */
bool heap_stretch(size_t bytes)
{
    const size_t size = GC_get_heap_size();
    const size_t used = size - GC_get_free_bytes();
    if (bytes > max_heap_bytes - MIN(used, max_heap_bytes) || size + bytes > heap_most_extent())
        return false;
    const size_t needed = size + bytes + 2 * (size_t)getpagesize();
    GC_set_max_heap_size(MIN(MAX(needed, max_heap_bytes), heap_most_extent()));
    return true;
}

void heap_overdraw(bool is_allowed)
{
    enum { OVERDRAFT = 256 << 10 };
    GC_set_max_heap_size(MAX(max_heap_bytes, GC_get_heap_size() + (is_allowed ? OVERDRAFT : 0)));
}

size_t heap_most_extent(void)
{
    return 2 * max_heap_bytes;
}

size_t heap_max_bytes(void)
{
    return max_heap_bytes;
}
