/* A sorted array of regions. */
#include "alloc/heapprof/preload/regions.h"

#include <string.h>

/* Twice the kernel's usual limit on mappings. A region beyond this is not seen. */
enum { MAX_REGIONS = 131072 };

/* The array grows downwards, as the addresses that the kernel hands out do. */
static struct region storage[MAX_REGIONS];
static size_t first = MAX_REGIONS;
static size_t mapped_bytes, mapped_regions, reserved_bytes;

const struct region *regions_list(size_t *count)
{
    *count = MAX_REGIONS - first;
    return &storage[first];
}

static size_t first_ending_after(uintptr_t address)
{
    size_t low = first, high = MAX_REGIONS;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (storage[middle].end > address)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

bool regions_contain(uintptr_t address)
{
    const size_t i = first_ending_after(address);
    return i < MAX_REGIONS && storage[i].start <= address;
}

static void add_to_totals(struct region region, long sign)
{
    *(region.accessible ? &mapped_bytes : &reserved_bytes) += sign * (region.end - region.start);
    mapped_regions += sign * region.accessible;
}

/* Regions after `i` keep their places. */
static struct region take(size_t i)
{
    const struct region region = storage[i];
    memmove(&storage[first + 1], &storage[first], (i - first) * sizeof region);
    first++;
    add_to_totals(region, -1);
    return region;
}

static void insert(struct region region)
{
    if (region.start >= region.end || first == 0)
        return;
    const size_t next = first_ending_after(region.start);
    memmove(&storage[first - 1], &storage[first], (next - first) * sizeof region);
    storage[next - 1] = region;
    first--;
    add_to_totals(region, 1);
}

void regions_remove(uintptr_t start, uintptr_t end)
{
    for (size_t i; (i = first_ending_after(start)) < MAX_REGIONS && storage[i].start < end;) {
        const struct region old = take(i);
        insert((struct region){old.start, start, old.mapping, old.accessible});
        insert((struct region){end, old.end, old.mapping, old.accessible});
        if (old.end >= end)
            break;
    }
}

static bool continues(struct region low, struct region high)
{
    return low.end == high.start && low.mapping == high.mapping &&
           low.accessible == high.accessible;
}

void regions_add(struct region region)
{
    regions_remove(region.start, region.end);
    const size_t next = first_ending_after(region.start);
    if (next > first && continues(storage[next - 1], region))
        region.start = take(next - 1).start;
    if (next < MAX_REGIONS && continues(region, storage[next]))
        region.end = take(next).end;
    insert(region);
}

void regions_protect(uintptr_t start, uintptr_t end, bool accessible)
{
    for (size_t i;
         start < end && (i = first_ending_after(start)) < MAX_REGIONS && storage[i].start < end;) {
        const struct region old = storage[i];
        regions_add((struct region){old.start > start ? old.start : start,
                                    old.end < end ? old.end : end, old.mapping, accessible});
        start = old.end;
    }
}

void regions_publish(void)
{
    AO_store(&record->mapped_bytes, mapped_bytes);
    AO_store(&record->mapped_regions, mapped_regions);
    AO_store(&record->reserved_bytes, reserved_bytes);
    raise_to(&record->recent_peak[MAPPED_BYTES], mapped_bytes);
    raise_to(&record->recent_peak[MAPPED_REGIONS], mapped_regions);
}
