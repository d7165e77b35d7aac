/* Replays a journal.
 *
 * Each deed follows from the values that were read before it. Those have been found true by then,
 * so the program would make that very access next: none needs a guard, and a fault is a real one.
 */
#include "libspmt/native/journal.h"

#include <stdlib.h>
#include <string.h>

void journal_open(Journal *journal, long first)
{
    journal->count = journal->replayed = 0;
    journal->first = journal->end = first;
    journal->redone = 0;
    memset(journal->filter, 0, sizeof journal->filter);
}

static inline bool still_reads(const Entry *entry, size_t width)
{
    return spmt_peek(address_of(entry), width) == entry->value;
}

static inline bool store(const Entry *entry, size_t width, uint64_t *replaced)
{
    *replaced = spmt_peek(address_of(entry), width);
    spmt_poke(address_of(entry), width, entry->value);
    return true;
}

static inline bool add(const Entry *entry, uint64_t *replaced)
{
    *replaced = spmt_peek(address_of(entry), sizeof *replaced);
    entry_add(entry);
    return true;
}

/* If a later deed faults and the handler jumps out, the block is the program's all the same. */
static inline bool hand_over_block(Journal *journal, const Entry *entry)
{
    journal->replayed = (size_t)(entry + 1 - journal->entries);
    AO_compiler_barrier();
    return true;
}

/* False at the end of an iteration, and at a value that has proved wrong. */
static inline bool perform(Journal *journal, const Entry *entry, uint64_t *replaced)
{
    /* clang-format off */
    switch ((int)deed_of(entry)) {
    case DEED_LOAD:      return still_reads(entry, 1);
    case DEED_LOAD + 1:  return still_reads(entry, 2);
    case DEED_LOAD + 2:  return still_reads(entry, 4);
    case DEED_LOAD + 3:  return still_reads(entry, 8);
    case DEED_STORE:     return store(entry, 1, replaced);
    case DEED_STORE + 1: return store(entry, 2, replaced);
    case DEED_STORE + 2: return store(entry, 4, replaced);
    case DEED_STORE + 3: return store(entry, 8, replaced);
    case DEED_ADD_REAL:
    case DEED_ADD_WHOLE: return add(entry, replaced);
    case DEED_ALLOCATE:  return hand_over_block(journal, entry);
    default:             return deed_of(entry) < DEED_FINISH;
    }
    /* clang-format on */
}

static void undo(const Entry *first, const Entry *end, const uint64_t *replaced)
{
    for (const Entry *entry = end; entry-- > first;) {
        const Deed deed = deed_of(entry);
        if (deed >= DEED_STORE && deed <= DEED_ADD_WHOLE)
            spmt_poke(address_of(entry), deed < DEED_ADD_REAL ? 1U << (deed - DEED_STORE) : 8,
                      replaced[entry - first]);
    }
}

/* An iteration that stands makes its releases, and one that does not loses its allocations. */
static void settle_blocks(const Entry *first, const Entry *end, bool stands)
{
    for (const Entry *entry = first; entry < end; entry++) {
        if (stands && deed_of(entry) == DEED_RELEASE)
            ((void (*)(void *))entry->value)(address_of(entry));
        else if (!stands && deed_of(entry) == DEED_ALLOCATE)
            free(address_of(entry));
    }
}

/* Both the entries and what they name are in another core's cache, at best. */
static inline void look_ahead(const Entry *entry)
{
    const Entry *const soon = entry + LOOK_AHEAD / 4;
    __builtin_prefetch(entry + LOOK_AHEAD);
    if (deed_of(soon) >= DEED_STORE && deed_of(soon) < DEED_ADD_REAL)
        prefetch_to_write(address_of(soon));
    else
        __builtin_prefetch(address_of(soon));
}

static inline bool replay_iteration(Journal *journal)
{
    const Entry *const first = journal->entries + journal->replayed, *entry = first;
    for (uint64_t *replaced = journal->replaced; perform(journal, entry, replaced); replaced++)
        look_ahead(entry++);
    const bool stands = deed_of(entry) == DEED_FINISH;
    if (!stands)
        undo(first, entry, journal->replaced);
    while (deed_of(entry) < DEED_FINISH)
        entry++;
    journal->replayed = (size_t)(entry + 1 - journal->entries);
    if (journal->has_blocks)
        settle_blocks(first, entry, stands);
    return stands;
}

long journal_replay(Journal *journal, long from)
{
    while (from < journal->end && replay_iteration(journal))
        from++;
    journal->redone += from < journal->end;
    return from;
}

void journal_close(Journal *journal)
{
    if (journal->has_blocks)
        settle_blocks(journal->entries + journal->replayed, journal->entries + journal->count,
                      false);
    journal->has_blocks = false;
}
