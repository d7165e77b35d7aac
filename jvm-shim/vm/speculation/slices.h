/* Runs a loop in slices (see model/loop.h) when nothing else pays, so that a child can start some
 * turns ahead. That needs no call in the loop, and no independence within a turn. */
#ifndef VM_SPECULATION_SLICES_H
#define VM_SPECULATION_SLICES_H

#include "model/loop.h"

/* At a poll of a parent that has gained nothing since the time `famine`, and that is long ago. The
 * loops that it is in may be sliced. */
void slices_note_famine(const Frame *top, int64_t famine);

/* A parent is about to enter a slice. A short one gets more turns, and one that gains nothing goes
 * back to being a loop. */
void slice_note_entry(Loop *slice, int64_t famine);

/* A child that was forked at the slice has paid. */
void slice_note_gain(Loop *slice, int64_t now);

/* A parent has made all of a slice's turns in `upper`, and not yet handed its slots down. */
void slice_learn_strides(const Frame *upper);

/* What one slice has lately been adding to a slot. False if that varies. */
bool slice_stride(const Loop *slice, unsigned slot, uint64_t *stride);

#endif
