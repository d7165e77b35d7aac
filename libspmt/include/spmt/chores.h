/* A chore is a host's other use for a core, such as compiling. The controller weighs it against
 * what children would gain on that core meanwhile. One thread at a time may call these. */
#ifndef SPMT_CHORES_H
#define SPMT_CHORES_H

#include <spmt/spmt.h>

SPMT_BEGIN_DECLS

/* What the program would lose by a chore that takes `ns`: nothing if a core is to spare, all of it
 * if the chore must share a parent's, and otherwise what children have lately gained in such a
 * time. Do a chore once the want of it has cost that much. It then never loses more than half. */
SPMT_API int64_t spmt_chore_price(spmt_runtime *runtime, int64_t ns);

/* Bracket a chore. SPMT_AUTO counts it as a busy thread, and so forks no child for its core.
 * One that is running there stops, and its work so far is kept. */
SPMT_API void spmt_begin_chore(spmt_runtime *runtime);
SPMT_API void spmt_end_chore(spmt_runtime *runtime);

SPMT_END_DECLS

#endif
