/* A thread that runs the program's code: a parent, or a worker with a child.
 *
 * Code on a fiber starts on a worker and may end on a parent. So after anything that can suspend,
 * it must ask for its runner again, and find its frame by height. */
#ifndef NATIVE_RUNNER_H
#define NATIVE_RUNNER_H

#include <spmt/child.h>
#include <spmt/native.h>

#include "libspmt/native/journal.h"
#include "libspmt/native/view.h"

static inline bool range_has(Range range, const void *address)
{
    return (uintptr_t)address - range.start < range.bytes;
}

enum { MOST_READ_ONLY = 4 };

/* What a child takes for granted. It reads its parent's through its buffer, so the join checks them
 * like any other read. */
typedef struct Conditions {
    Range read_only[MOST_READ_ONLY + 1]; /* An empty one ends them. */
    uint64_t promises_made;
    uint64_t float_mode;
} Conditions;

/* For grain.h. */
typedef struct Grain {
    bool is_fine;
    unsigned ends;
    int64_t reviewed_at;
} Grain;

typedef struct Runner {
    Range direct; /* Needs no barrier: a child's own stack, or for a parent everything. */
    long fuel;    /* Calls of barriers until the next poll. A parent that waits may zero it. */
    spmt_buffer *buffer;
    Journal *journal; /* If the child keeps one. */
    spmt_context *context;
    spmt_child *child; /* NULL in a parent. */
    View *view;
    Grain grain;
    volatile AO_t is_in_library; /* A child that may hold a lock must not be killed. */
    volatile AO_t is_hopeless;   /* A child is to be killed. */
    _Alignas(64) Conditions conditions;
} Runner;

/* NULL until the thread first uses the library. */
extern _Thread_local Runner *volatile this_runner __attribute__((tls_model("initial-exec")));

static inline Runner *current_runner(void)
{
    return this_runner;
}

typedef enum Kind { LOOP, LOOP_WITH_EXIT, SEQUENCE } Kind;

/* A loop in progress; a sequence is a loop whose one iteration is its second call.
 *
 * Its "callee" is the iterations before `next`, and takes no room on the stack. A child goes on
 * from `next`, which therefore stands still while the frame has one. */
typedef struct Frame {
    spmt_function *body;
    void *env;
    long cursor; /* The first iteration not yet begun. */
    long next, to;
    Kind kind;
    bool is_open;        /* Worth a child. */
    bool is_journaled;   /* A child that is forked here keeps a journal. */
    struct Fiber *fiber; /* A committed child's, which the parent has to finish or to replay. */

    /* A parent's, for pace.c. */
    int64_t began; /* When its slice did, or 0 if that is not timed. */
    unsigned long length;
    unsigned long step; /* The iterations between two polls. */

    /* The call that pushed it, by which to tell that a longjmp or an exception has left it. */
    const void *machine_frame, *return_address;
} Frame;

static inline size_t height_of(const Runner *runner, const Frame *frame)
{
    return (size_t)((const char *)frame - runner->context->frames.base);
}

static inline Frame *frame_at(const Runner *runner, size_t height)
{
    return (Frame *)(void *)(runner->context->frames.base + height);
}

/* NULL if the stack is full. One frame's room stays spare, for parent.c's abandon(). */
static inline Frame *push_frame(const Runner *runner, Kind kind, spmt_function *body, void *env,
                                long from, long to)
{
    spmt_frames *const frames = &runner->context->frames;
    if ((size_t)(frames->limit - frames->top) < 2 * sizeof(Frame))
        return NULL;
    Frame *const frame = (Frame *)(void *)frames->top;
    *frame =
        (Frame){body, env, from, from, to, kind, .is_open = kind == SEQUENCE && !runner->journal};
    frames->top += sizeof *frame;
    return frame;
}

/* Whether this frame or one above it has a child. */
static inline bool has_child(const Runner *runner, const Frame *frame)
{
    return (uintptr_t)(frame + 1) <= (uintptr_t)runner->context->frames.watermark;
}

/* Runs one iteration, and returns whether the loop is to exit. */
static inline bool call_body(Kind kind, spmt_function *body, long i, void *env)
{
    if (kind == LOOP_WITH_EXIT)
        return ((bool (*)(long, void *))body)(i, env);
    if (kind == LOOP)
        ((void (*)(long, void *))body)(i, env);
    else
        ((void (*)(void *))body)(env);
    return false;
}

/* For an exit at iteration `i`: the loop is over, and `to` is its result. */
static inline void mark_exit(Frame *frame, long i)
{
    frame->to = i;
    frame->is_open = false;
}

static inline bool is_over(const Frame *frame)
{
    return frame->cursor >= frame->to;
}

/* The end of a run of iterations. A long one ends where vectorised code can go on aligned. */
static inline long end_of_run(long from, unsigned long count)
{
    enum { ALIGNMENT = 64, LONG_RUN = 16 * ALIGNMENT };
    const unsigned long end = (unsigned long)from + count;
    return (long)(count < LONG_RUN ? end : end - end % ALIGNMENT);
}

static inline unsigned long iterations_left(const Frame *frame)
{
    return (unsigned long)frame->to - (unsigned long)frame->cursor;
}

#endif
