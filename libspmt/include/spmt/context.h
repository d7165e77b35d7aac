/* What a host's fast paths share with the runtime. A parent has one, and so has each child. */
#ifndef SPMT_CONTEXT_H
#define SPMT_CONTEXT_H

#include <atomic_ops.h>
#include <stdbool.h>

#include <spmt/frames.h>

enum { SPMT_ATTEND_ANYWHERE = 1, SPMT_ATTEND_ON_ENTRY = 2 };

typedef struct spmt_context {
    spmt_frames frames;
    volatile AO_t attention;   /* These two are the runtime's, */
    long fuel;                 /* though a child that seldom polls may lower this. */
    volatile AO_t has_written; /* See spmt_note_write(). */
} spmt_context;

/* A parent's safepoint poll. Test it on entering a call, and on each turn of a loop. */
static inline bool spmt_poll_is_due(const spmt_context *context, bool is_on_entry)
{
    const AO_t attention = AO_load(&context->attention);
    return (is_on_entry ? attention : attention & SPMT_ATTEND_ANYWHERE) != 0;
}

/* A child's poll, in the same places. It also comes due by itself now and then. A child must never
 * run for long without one, since its parent may be waiting. */
static inline bool spmt_child_poll_is_due(spmt_context *context, bool is_on_entry)
{
    return --context->fuel < 0 || spmt_poll_is_due(context, is_on_entry);
}

/* For a host that `reports_writes`. A parent calls it, before its next poll or join, whenever it
 * has written memory that a child might read, or has synchronised with another thread. */
static inline void spmt_note_write(spmt_context *context)
{
    AO_store(&context->has_written, true);
}

#endif
