/* The end of a child: the join, and then its commit or its abort. All on the parent's thread. */
#include "libspmt/life/join.h"

#include <assert.h>
#include <spmt/loops.h>

#include "libspmt/life/bans.h"
#include "libspmt/life/handshake.h"
#include "libspmt/life/hazards.h"
#include "libspmt/life/trees.h"
#include "libspmt/observation/observer.h"
#include "libspmt/simulation/clock.h"
#include "libspmt/state/child.h"
#include "libspmt/state/geometry.h"
#include "libspmt/state/runtime.h"
#include "libspmt/techniques/techniques.h"

/* The parent's time counts only where it is learned from or observed: the clock is not free. */
static int64_t stopwatch(const spmt_runtime *runtime)
{
    if (runtime->policy->is_timed)
        return clock_now();
    return runtime->observer ? observation_now(runtime) : 0;
}

/* A host may have lowered its limit since the fork. The stack model would refuse such a commit, but
 * only after memory had been written. */
static bool fits_in_parent(const spmt_child *child)
{
    const Task *const parent = &child->task.parent->task;
    const char *const limit = parent->context->frames.limit;
    return !limit ||
           edge_height(&child->task, child->context.frames.top) <= edge_height(parent, limit);
}

static spmt_fate judge(spmt_child *child, uint64_t result)
{
    if (!child_claim(child))
        return SPMT_COLLECTED;
    const bool reads_hold = child_stop_and_validate(child);
    const bool has_work =
        child->stop != SPMT_GO_ON && child->stop != SPMT_STOP_FAULT && fits_in_parent(child);
    const Verdict verdict = techniques_judge(child, result,
                                             !has_work    ? VERDICT_NO_WORK
                                             : reads_hold ? VERDICT_SOUND
                                                          : VERDICT_CONFLICT);
    if (verdict == VERDICT_NO_WORK)
        return SPMT_DISMISSED;
    CHARGE(join, 1);
    CHARGE(line, buffer_count(child->buffer) - 1);
    CHARGE(replay, (int64_t)AO_load(&child->deferrals.step_count));
    child->trail.has_mispredicted = verdict == VERDICT_MISPREDICTED;
    return verdict == VERDICT_SOUND ? SPMT_COMMITTED : SPMT_MISSPECULATED;
}

static void adopt_grandchildren(const spmt_child *child)
{
    for (spmt_stack *c = spmt_stack_youngest(child->task.stack); c; c = spmt_stack_elder(c)) {
        spmt_child *const heir = spmt_stack_task(c);
        AO_store_release(&heir->is_adopted, true); /* Its forker has stopped for good. */
    }
}

/* The parent's frames are still as the child found them, and keep alive the objects that this
 * writes to. */
static void commit_memory(spmt_child *child)
{
    assert(AO_load(&child->is_adopted) && AO_load(&child->is_claimed));
    AO_nop_write(); /* Other threads must see the child's own objects before references to them. */
    techniques_commit(child);
    child_settle(child, SPMT_COMMITTED);
    buffer_commit(child->buffer);
    AO_nop_write(); /* And its final fields before whatever the parent goes on to publish. */
    child_zone_settle(&child->heap, true);
    adopt_grandchildren(child);
}

/* The child is ours after this only if its own children still read its frames. */
static void *commit_frames(spmt_stack *stack, spmt_child *child)
{
    const spmt_runtime *const runtime = child->task.runtime;
    const spmt_stack *const frames = child->task.stack;
    void *const top_frame = spmt_stack_commit_from(stack, child->frame);
    if (spmt_stack_garbage(stack) == frames)
        child_unclaim(child);
    runtime_leave_no_trace(runtime);
    return top_frame;
}

static void record(spmt_child *child, spmt_fate fate)
{
    assert(AO_load(&child->state) == CHILD_STOPPED && AO_load(&child->is_alive));
    count_child(&child->task.parent->counters, child, fate);
    if (child->task.runtime->observer)
        observe_end(child, fate);
    AO_store(&child->task.parent->ended, AO_load(&child->task.parent->ended) + 1);
    techniques_learn(child, fate);
    child->task.runtime->policy->learn(child, fate);
}

/* A child with hops stays attached while its parent runs in its frame, and so may leave that. */
static void abort_if_left(spmt_parent *parent, const char *frame, spmt_fate cause)
{
    spmt_stack *const stack = parent->task.stack;
    const size_t height = frame_height(&parent->task, frame);
    for (spmt_stack *youngest; (youngest = spmt_stack_youngest(stack));) {
        if (((const spmt_child *)spmt_stack_task(youngest))->fork_start < height)
            break;
        spmt_stack_abort(stack, youngest, cause);
    }
}

/* After a conflict, the parent need only redo this child's part. Later work may still be valid,
 * unless a technique has failed, which the heirs will have used too. */
static void abort_child(spmt_stack *stack, spmt_child *child, spmt_fate fate)
{
    child_stop(child);
    if (fate == SPMT_MISSPECULATED && !child->trail.has_mispredicted &&
        !techniques_foresee_failure(child) && techniques_spare_heir(child)) {
        adopt_grandchildren(child);
        spmt_stack_bypass(stack, fate);
    } else {
        spmt_stack_abort(stack, child->task.stack, fate);
    }
}

void *spmt_join(spmt_parent *parent, void *frame, uint64_t result)
{
    spmt_stack *const stack = parent->task.stack;
    abort_if_left(parent, frame, SPMT_DISMISSED);
    if (spmt_stack_pop(stack, frame, NULL) != SPMT_POPPED_TO_JOIN)
        return NULL;
    spmt_child *const child = spmt_stack_task(spmt_stack_youngest(stack));
    assert(child->task.parent == parent);
    const Meeting meeting = techniques_meet(child, frame, result);
    if (meeting == MEETING_DISMISS)
        spmt_stack_abort(stack, child->task.stack, SPMT_DISMISSED);
    if (meeting != MEETING_JOIN)
        return NULL;

    const int64_t start = stopwatch(parent->task.runtime);
    child->trail.joined_at = start;
    const spmt_fate fate = judge(child, result);
    if (fate == SPMT_COMMITTED)
        commit_memory(child);
    techniques_finish(child, fate);

    const int64_t spent = stopwatch(parent->task.runtime) - start;
    child->cost += spent;
    count(&parent->counters, COUNTER(parent_ns), (uint64_t)spent);
    if (fate != SPMT_COMMITTED) {
        abort_child(stack, child, fate);
        return NULL;
    }
    record(child, SPMT_COMMITTED);
    return commit_frames(stack, child);
}

void spmt_unwind(spmt_parent *parent, void *frame)
{
    abort_if_left(parent, frame, SPMT_UNWOUND);
    spmt_stack_unwind(parent->task.stack, frame);
}

void spmt_leave_loop(spmt_parent *parent, void *frame)
{
    spmt_stack *const stack = parent->task.stack;
    abort_if_left(parent, frame, SPMT_DISMISSED);
    if (spmt_stack_pop(stack, frame, NULL) == SPMT_POPPED_TO_JOIN)
        spmt_stack_abort(stack, spmt_stack_youngest(stack), SPMT_DISMISSED);
}

bool spmt_abort_children(spmt_parent *parent, spmt_fate cause)
{
    const bool had_children = spmt_stack_youngest(parent->task.stack) != NULL;
    spmt_stack_abort_all(parent->task.stack, cause);
    return had_children;
}

void *spmt_move_stack(spmt_parent *parent, void *base, void *limit, void *top_frame)
{
    void *const moved = spmt_stack_move(parent->task.stack, base, limit, top_frame);
    if (!moved)
        return NULL;
    pthread_mutex_lock(&parent->task.runtime->parents_lock); /* Workers size spares by it. */
    parent->stack_bytes = edge_height(&parent->task, limit);
    pthread_mutex_unlock(&parent->task.runtime->parents_lock);
    return moved;
}

static void on_stop(void *task)
{
    child_stop(task);
}

/* A committed child may be released much later, so the join has recorded it already. */
static void on_release(void *task, spmt_fate fate)
{
    spmt_child *const child = task;
    if (fate != SPMT_COMMITTED) {
        if (!child_claim(child))
            spmt_buffer_clear(&child->buffer->open); /* What it has touched may be gone. */
        child_zone_settle(&child->heap, false);
        record(child, fate);
        runtime_leave_no_trace(child->task.runtime);
    }
    child_settle(child, fate);
    assert(AO_load(&child->task.parent->children) > 0);
    AO_fetch_and_sub1(&child->task.parent->children);
    child_put(child);
    CHARGE(abort, 1);
}

const spmt_stack_hooks child_hooks = {.stop = on_stop, .release = on_release};
