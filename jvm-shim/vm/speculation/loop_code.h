/* Switches a loop between running in place and running as a call. Safe from any parent. */
#ifndef VM_SPECULATION_LOOP_CODE_H
#define VM_SPECULATION_LOOP_CODE_H

#include "model/loop.h"

/* Both also start its count of polls afresh. A frame that is in it goes on as it was. */
void loop_make_call(Loop *loop);
void loop_make_plain(Loop *loop);

/* One more time that it was not worth a call. */
void loop_count_rest(Loop *loop);

/* Counts an entry. At every `count`th, returns the mean time in ns from one to the next; else
 * UINT64_MAX. */
uint64_t loop_time_entries(Loop *loop, unsigned count);

#endif
