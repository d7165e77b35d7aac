/* What becomes of a child's record at the join. */
#ifndef LIBSPMT_TECHNIQUES_REPLAY_H
#define LIBSPMT_TECHNIQUES_REPLAY_H

#include <spmt/spmt.h>

/* Works out every value, and changes nothing that shows. False if a guess or an operation fails.
 * Unless all else that the child assumed `is_sound`, an address in its record may be wild: the
 * replay then serves only to learn, and ends before it would follow one. */
bool deferrals_replay(spmt_child *child, uint64_t result, bool is_sound);

/* For a child that never ran. A site that predicts must still learn the result. */
void deferrals_skip(const spmt_child *child, uint64_t result);

/* After a replay, puts the values in the child's frames and in shared memory. */
void deferrals_commit(spmt_child *child);

#endif
