/* The twins of malloc(), calloc() and free(). */
#include "libspmt/native/allocation.h"

#include <stdlib.h>

#include "libspmt/native/barriers.h"
#include "libspmt/native/child.h"

/* A stale size must not take the program's memory. */
enum { MOST_BYTES = 64 << 20 };

/* Scratch space is allocated and freed over and over. Having the same block again keeps it from
 * filling the buffer; only the latest few are searched. */
enum { RECENT_BLOCKS = 8 };

/* NULL in a parent. */
static Effects *current_effects(void)
{
    Worker *const worker = as_worker(current_runner());
    return worker ? &worker->fiber->effects : NULL;
}

static Block *oldest_recent(Effects *effects)
{
    const size_t count = effects->block_count;
    return effects->blocks + (count > RECENT_BLOCKS ? count - RECENT_BLOCKS : 0);
}

static void *reuse(Effects *effects, size_t bytes)
{
    for (Block *b = oldest_recent(effects); b < effects->blocks + effects->block_count; b++) {
        if (b->is_spare && b->bytes >= bytes && b->bytes / 2 <= bytes) {
            b->is_spare = false;
            return b->address;
        }
    }
    return NULL;
}

static void note_allocation(const Runner *runner, Effects *effects, void *address, size_t bytes)
{
    effects->bytes_allocated += bytes;
    if (runner->journal) {
        runner->journal->has_blocks = true;
        journal_append(runner->journal, DEED_ALLOCATE, address, 0);
    } else {
        effects->blocks[effects->block_count++] = (Block){address, bytes, false};
    }
}

/* NULL if the allocation is left to the parent, which the caller then is. */
static void *allocate_in_child(Effects *effects, size_t bytes, bool is_zeroed)
{
    void *address = reuse(effects, bytes);
    if (address)
        return is_zeroed ? _ITM_memsetW(address, 0, bytes) : address;

    Worker *const worker = as_worker(current_runner());
    const Journal *const journal = worker->runner.journal;
    const bool has_room = journal ? journal_has_room(journal) : effects->block_count < MOST_BLOCKS;
    if (has_room && bytes <= MOST_BYTES - effects->bytes_allocated && child_enter_library(worker)) {
        address = is_zeroed ? calloc(1, bytes) : malloc(bytes);
        if (address)
            note_allocation(&worker->runner, effects, address, bytes);
        child_leave_library(worker);
    }
    if (!address)
        become_parent(SPMT_STOP_MEMORY);
    return address;
}

ITM void *_ITM_malloc(size_t bytes)
{
    Effects *const effects = current_effects();
    void *const address = effects ? allocate_in_child(effects, bytes, false) : NULL;
    return address ? address : malloc(bytes);
}

ITM void *_ITM_calloc(size_t count, size_t size)
{
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes))
        bytes = SIZE_MAX;
    Effects *const effects = current_effects();
    void *const address = effects ? allocate_in_child(effects, bytes, true) : NULL;
    return address ? address : calloc(count, size);
}

void release_at_commit(void (*function)(void *address), void *address)
{
    Effects *const effects = current_effects();
    Journal *const journal = current_runner()->journal;
    if (journal && journal_note(journal, DEED_RELEASE, address, (uintptr_t)function)) {
        journal->has_blocks = true;
    } else if (effects && !journal && effects->release_count < MOST_BLOCKS) {
        effects->releases[effects->release_count++] = (Release){function, address};
    } else {
        become_parent(SPMT_STOP_BUFFER_FULL);
        function(address);
    }
}

ITM void _ITM_free(void *address)
{
    Effects *const effects = current_effects();
    for (Block *b = effects ? oldest_recent(effects) : NULL;
         b && b < effects->blocks + effects->block_count; b++) {
        if (b->address == address && !b->is_spare) {
            b->is_spare = true;
            return;
        }
    }
    release_at_commit(free, address);
}
