/* A hash table of twins for each loaded object. Tables are never freed, so readers take no lock. */
#include "libspmt/native/twins.h"

#include <atomic_ops.h>
#include <stdint.h>
#include <stdlib.h>

#include "libspmt/native/itm.h"

typedef struct Pair {
    spmt_function *plain, *twin;
} Pair;

typedef struct Table {
    struct Table *older;
    volatile AO_t source; /* What was registered; 0 once its object is unloaded. */
    size_t mask;
    Pair slots[];
} Table;

static volatile AO_t newest;

static size_t slot_for(const Table *table, spmt_function *function)
{
    size_t slot = (uintptr_t)function * UINT64_C(0x9E3779B97F4A7C15) >> 40 & table->mask;
    while (table->slots[slot].plain && table->slots[slot].plain != function)
        slot = (slot + 1) & table->mask;
    return slot;
}

/* Without memory, the object's functions simply have no twins. */
ITM void _ITM_registerTMCloneTable(const Pair *pairs, size_t count)
{
    size_t slots = 16;
    while (slots < 4 * count)
        slots *= 2;
    Table *const table = calloc(1, sizeof *table + slots * sizeof(Pair));
    if (!table)
        return;
    table->source = (AO_t)pairs;
    table->mask = slots - 1;
    for (size_t i = 0; i < count; i++) {
        if (pairs[i].plain)
            table->slots[slot_for(table, pairs[i].plain)] = pairs[i];
    }
    do
        table->older = (Table *)AO_load(&newest);
    while (!AO_compare_and_swap_release(&newest, (AO_t)table->older, (AO_t)table));
}

ITM void _ITM_deregisterTMCloneTable(const Pair *pairs)
{
    for (Table *table = (Table *)AO_load_acquire(&newest); table; table = table->older)
        AO_compare_and_swap(&table->source, (AO_t)pairs, 0);
}

spmt_function *twin_of(spmt_function *function)
{
    for (const Table *table = (Table *)AO_load_acquire(&newest); table; table = table->older) {
        spmt_function *const twin = table->slots[slot_for(table, function)].twin;
        if (twin && AO_load(&table->source))
            return twin;
    }
    return NULL;
}

bool twins_exist(void)
{
    return AO_load(&newest) != 0;
}
