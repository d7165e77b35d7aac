/* What to compile next, and how well. All but the first two are for the compiling thread. */
#ifndef VM_COMPILED_CHOICE_H
#define VM_COMPILED_CHOICE_H

#include "model/unit.h"

/* Whether -Xcomp has it compiled at once. */
bool entry_is_forced(const Entry *entry);

/* The heat from which it is in the queue. */
unsigned entry_threshold(const Entry *entry);

/* Whether the interpreter has met something that the unit leaves for. */
bool unit_is_outdated(const Unit *unit);

/* Drops the entries that have cooled, and gives the best of the rest. Its `entry` is NULL if none
 * is worth a core now. `runtime` may be NULL. */
Request choose(Entry **queue, spmt_runtime *runtime, bool is_loaded);

enum { MOST_COMPILATIONS = 8 };

static inline const Unit *entry_unit(const Entry *entry)
{
    return (const Unit *)AO_load_acquire(&entry->unit);
}

#endif
