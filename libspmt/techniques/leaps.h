/* A leap makes many hops at once.
 *
 * Hops run in sequence, so they bound what many workers can gain from a loop of short calls. But
 * most loops only count. Once two turns in a row have added the same strides to the frame, and have
 * stored nothing, a scout adds those for all the other turns but the last. The join compares the
 * frames as it does after any hops, so a wrong leap costs only that child. */
#ifndef LIBSPMT_TECHNIQUES_LEAPS_H
#define LIBSPMT_TECHNIQUES_LEAPS_H

#include "libspmt/state/technique.h"

extern const Technique leap_technique;

#endif
