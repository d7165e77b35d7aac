/* Spares a fine-grained recursion most of its frames.
 *
 * Only the oldest frames are ever given children. So while sequences are ending in quick
 * succession, those below the first few are run as two plain calls, until the runtime wants
 * attention. */
#ifndef NATIVE_GRAIN_H
#define NATIVE_GRAIN_H

#include <spmt/simulation.h>

#include "libspmt/native/runner.h"

enum { FRAMES_KEPT = 4, ENDS_PER_REVIEW = 64, FINE_NANOSECONDS = 2000 };

/* Call when the top frame has changed. */
static inline void grain_set_gate(const Runner *runner)
{
    const spmt_frames *const frames = &runner->context->frames;
    const char *const taken = frames->watermark ? frames->watermark : frames->base;
    const bool has_enough = frames->top - taken >= (ptrdiff_t)(FRAMES_KEPT * sizeof(Frame));
    runner->view->gates[runner->child != NULL] =
        runner->grain.is_fine && has_enough ? &runner->context->attention : &gate_open;
}

/* Call when a frame has been popped. */
static inline void grain_note_end(Runner *runner)
{
    Grain *const grain = &runner->grain;
    if (++grain->ends % ENDS_PER_REVIEW == 0) {
        const int64_t now = spmt_now();
        grain->is_fine = now - grain->reviewed_at < (int64_t)ENDS_PER_REVIEW * FINE_NANOSECONDS;
        grain->reviewed_at = now;
    }
    grain_set_gate(runner);
}

#endif
