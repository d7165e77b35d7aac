/* A record of what a child's iterations read and did, in order, in place of one verdict on them
 * all.
 *
 * The parent replays it while the next child runs. An iteration that read only true values is done
 * by making its stores, and any other is run again. So a conflict, or a call that a child may not
 * make, costs one iteration. The child's buffer serves only to show it its own stores. */
#ifndef NATIVE_JOURNAL_H
#define NATIVE_JOURNAL_H

#include <atomic_ops.h>
#include <spmt/memory.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "libspmt/native/machine.h"

/* A load or store adds the logarithm of its width. */
typedef enum Deed {
    DEED_LOAD = 0,
    DEED_STORE = 4,
    DEED_ADD_REAL = 8,
    DEED_ADD_WHOLE,
    DEED_ALLOCATE,
    DEED_RELEASE, /* The value is the function that does it. */
    DEED_FINISH,  /* These two end an iteration. */
    DEED_GIVE_UP,
} Deed;

typedef struct Entry {
    uint64_t head; /* An address, and below it a byte for the deed. */
    uint64_t value;
} Entry;

/* No program has memory at an address that an entry cannot hold. */
static inline bool fits_entry(const void *address)
{
    return !((uintptr_t)address >> 56);
}

static inline Entry entry_of(Deed deed, const void *address, uint64_t value)
{
    return (Entry){(uintptr_t)address << 8 | deed, value};
}

static inline Deed deed_of(const Entry *entry)
{
    return (Deed)(entry->head & 0xff);
}

static inline void *address_of(const Entry *entry)
{
    return (void *)(entry->head >> 8);
}

/* Makes either kind of addition. */
static inline void entry_add(const Entry *entry)
{
    typedef double __attribute__((may_alias)) AnyDouble;
    double term;
    memcpy(&term, &entry->value, sizeof term);
    if (deed_of(entry) == DEED_ADD_REAL)
        *(AnyDouble *)address_of(entry) += term;
    else
        *(spmt_any64 *)address_of(entry) += entry->value;
}

enum { MOST_ENTRIES = 1 << 17, LOOK_AHEAD = 256, FILTER_WORDS = 1024 };

typedef struct Journal {
    size_t count;
    long first, end; /* The iterations that it holds whole. */
    bool has_blocks;

    size_t replayed; /* Entries. */
    long redone;     /* Iterations. */

    uint64_t filter[FILTER_WORDS]; /* A bit for each word that the child may have stored to. */
    Entry entries[MOST_ENTRIES + LOOK_AHEAD];
    uint64_t replaced[MOST_ENTRIES]; /* By the iteration that is being replayed. */
} Journal;

/* For the child. */

void journal_open(Journal *journal, long first);

/* The last entry is kept for the end of an iteration. */
static inline bool journal_has_room(const Journal *journal)
{
    return journal->count < MOST_ENTRIES - 1;
}

/* A child may be killed at any instruction, so an entry counts only once it is whole. */
static inline void journal_append(Journal *journal, Deed deed, const void *address, uint64_t value)
{
    const size_t count = journal->count;
    prefetch_to_write(&journal->entries[count + LOOK_AHEAD / 4]);
    journal->entries[count] = entry_of(deed, address, value);
    AO_compiler_barrier();
    journal->count = count + 1;
}

/* False if there is no room, or if the address is too wild to be recorded. */
static inline bool journal_note(Journal *journal, Deed deed, const void *address, uint64_t value)
{
    if (!journal_has_room(journal) || !fits_entry(address))
        return false;
    journal_append(journal, deed, address, value);
    return true;
}

static inline uint64_t *filter_word(Journal *journal, const void *address)
{
    return &journal->filter[(uintptr_t)address / 512 % FILTER_WORDS];
}

static inline uint64_t filter_bit(const void *address)
{
    return UINT64_C(1) << (uintptr_t)address / 8 % 64;
}

/* Ends an iteration, which began while there was room. */
static inline void journal_end_iteration(Journal *journal, Deed deed)
{
    journal_append(journal, deed, journal, 0); /* An address that costs nothing to prefetch. */
    AO_compiler_barrier();
    journal->end++;
}

/* For the parent. */

/* Replays from iteration `from`, which must be the next that it holds. Returns `end`, or an
 * iteration that the caller must run itself before it goes on with the one after. */
long journal_replay(Journal *journal, long from);

/* Takes back the allocations of all that has not been replayed. */
void journal_close(Journal *journal);

#endif
