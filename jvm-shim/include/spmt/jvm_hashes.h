/* Identity hashes that are the same with speculation as without, for a VM with an owner word.
 *
 * An object gets its hash when a thread first asks, from that thread's own sequence. So hashes
 * follow from what the program does, and not from where objects lie or from who computed what. The
 * hash then stands for good in the owner word. Each thread keeps its `position` in its sequence. */
#ifndef SPMT_JVM_HASHES_H
#define SPMT_JVM_HASHES_H

#include <spmt/jvm_child.h>

SPMT_BEGIN_DECLS

/* The first position of a new thread. `starter` is the calling thread's, or NULL if it has none. */
SPMT_API uint64_t spmt_jvm_start_hashes(uint64_t *starter);

/* The hash of the object with that owner word, for any thread but a child. It is positive. */
SPMT_API int32_t spmt_jvm_hash(spmt_jvm_owner *owner, uint64_t *position);

/* The same in a child, which is given its parent's position. 0, with no effect, if the child must
 * stop. It needs <spmt/jvm_threads.h> for an object that has no hash yet. */
SPMT_API int32_t spmt_jvm_child_hash(spmt_jvm_child *child, spmt_jvm_owner *owner,
                                     const uint64_t *position);

SPMT_END_DECLS

#endif
