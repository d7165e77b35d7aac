/* What a host's fast paths share with the runtime. A parent has one, and so has each child. */
#ifndef SPMT_CONTEXT_H
#define SPMT_CONTEXT_H

#include <atomic_ops.h>
#include <stdbool.h>

#include <spmt/frames.h>

typedef struct spmt_context {
    spmt_frames frames;
    volatile AO_t attention; /* The runtime's to write. */
} spmt_context;

/* The safepoint poll. Test it on entering a method and on each turn of a loop. */
static inline bool spmt_wants_attention(const spmt_context *context)
{
    return AO_load(&context->attention) != 0;
}

#endif
