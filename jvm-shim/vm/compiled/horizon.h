/* Foresees the end of a short program, from the pace of its outermost loop. It is only a guess. */
#ifndef VM_COMPILED_HORIZON_H
#define VM_COMPILED_HORIZON_H

#include "model/code.h"

/* From now on the calling thread is watched. */
void horizon_start(void);

/* For any thread that interprets, now and then, with its top frame. */
void horizon_observe(const Frame *frame);

/* Whether the program seems to take less than so many nanoseconds in all. Once it has not, nothing
 * more is observed. For the compiling thread. */
bool horizon_is_within(int64_t ns);

#endif
