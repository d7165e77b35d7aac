/* Settles each round of a loop with its Pace. */
#ifndef NATIVE_ACCOUNTS_H
#define NATIVE_ACCOUNTS_H

#include "libspmt/native/pace.h"

/* Learns from a join. If that has committed a journal, the next function completes the lesson. */
void accounts_settle(Pace *pace, const Round *round, int64_t now);
void accounts_settle_replay(Pace *pace, long iterations, long redone, int64_t time, int64_t now);

#endif
