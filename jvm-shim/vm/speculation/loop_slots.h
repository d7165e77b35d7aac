/* Finds the slots that a loop reads and writes. */
#ifndef VM_SPECULATION_LOOP_SLOTS_H
#define VM_SPECULATION_LOOP_SLOTS_H

#include "model/loop.h"

/* Fills in its sets of slots. False if memory is short. */
bool loop_find_slots(Loop *loop);

#endif
