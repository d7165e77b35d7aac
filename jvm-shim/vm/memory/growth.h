/* The collected heap's size. */
#ifndef VM_MEMORY_GROWTH_H
#define VM_MEMORY_GROWTH_H

#include <atomic_ops.h>
#include <stdbool.h>
#include <stddef.h>

/* Starts the collector. `initial_bytes` may be 0. */
void heap_start(size_t initial_bytes, size_t max_bytes);

size_t heap_max_bytes(void);

/* Right after a collection: lets the heap pass that limit by one object, if what is in use would
 * still be within it. It never grows past the second function's size. */
bool heap_stretch(size_t bytes);
size_t heap_most_extent(void);

/* Lets the heap pass its limit by a little, or no longer. */
void heap_overdraw(bool is_allowed);

/* Grows the heap to last until the next collection, if the last one found it short. */
void heap_make_room(void);

/* For the end of a collection. Of the bytes that children alone hold, those that they have made
 * will most likely be committed, whereas the rest are garbage. */
void heap_allow_for_survivors(size_t held_by_children, size_t made_by_children);

/* The bytes that speculative children may keep alive, and the collections that have found more. */
size_t heap_share_of_children(void);
AO_t heap_crowdings(void);

#endif
