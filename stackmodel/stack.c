/* The stack rules. Heights are distances from a stack's base, and so mean the same in all. */
#include <spmt/stack.h>

#include <assert.h>
#include <atomic_ops.h>
#include <stdlib.h>
#include <string.h>

struct spmt_stack {
    spmt_frames *frames;
    const spmt_stack_hooks *hooks;
    void *task;
    spmt_stack *youngest; /* Heads its children, by falling fork point. */
    spmt_stack *garbage;  /* The head of a parent's garbage list, or an entry's successor. */

    /* The rest is for a child. */
    spmt_stack *holder; /* The stack that it is attached to. */
    spmt_stack *elder;
    size_t fork_point;
    volatile AO_t floor;
    /* The fork point of its nearest elder sibling, or 0. It may be out of date: a child that misses
     * a collision only causes SPMT_REPLACED, and one that imagines it only stops early. */
    volatile AO_t elder_point;
    /* The nearest ancestor that holds frames below the floor; NULL in a parent. Skipping those that
     * hold none is what lets the garbage list drain under an endless chain of children. */
    spmt_stack *source;
    volatile AO_t readers; /* The children whose source this is. */
};

static bool is_child(const spmt_stack *stack)
{
    return stack->source != NULL;
}

static size_t height(const spmt_stack *stack, const void *address)
{
    return (size_t)((const char *)address - stack->frames->base);
}

static void copy_frames(spmt_stack *to, const spmt_stack *from, size_t low, size_t high)
{
    memcpy(to->frames->base + low, from->frames->base + low, high - low);
}

static void update_watermark(spmt_stack *stack)
{
    spmt_frames *const frames = stack->frames;
    if (stack->youngest)
        frames->watermark = frames->base + stack->youngest->fork_point;
    else
        frames->watermark = is_child(stack) ? frames->base + spmt_stack_floor(stack) : NULL;
}

static void update_elder_point(spmt_stack *child)
{
    const spmt_stack *const holder = child->holder;
    const size_t beyond = AO_load(&holder->elder_point);
    if (child->elder)
        AO_store(&child->elder_point, child->elder->fork_point);
    else
        AO_store(&child->elder_point, beyond <= spmt_stack_floor(holder) ? beyond : 0);
}

/* The lowest child attached above `point`, or NULL. */
static spmt_stack *child_above(const spmt_stack *stack, size_t point)
{
    spmt_stack *above = NULL;
    for (spmt_stack *c = stack->youngest; c && c->fork_point > point; c = c->elder)
        above = c;
    return above;
}

/* Makes `child`, which may be NULL, the next below `above`, or the youngest if there is none. */
static void link_below(spmt_stack *stack, spmt_stack *above, spmt_stack *child)
{
    if (above) {
        above->elder = child;
        update_elder_point(above);
    } else {
        stack->youngest = child;
        update_watermark(stack);
    }
}

static void detach(spmt_stack *child)
{
    link_below(child->holder, child_above(child->holder, child->fork_point), child->elder);
}

/* `nearest` is an ancestor, and it or its own source holds the frames below the child's floor. */
static void choose_source(spmt_stack *child, spmt_stack *nearest)
{
    const bool holds_none =
        is_child(nearest) && spmt_stack_floor(nearest) == spmt_stack_floor(child);
    child->source = holds_none ? nearest->source : nearest;
    if (is_child(child->source))
        AO_fetch_and_add1(&child->source->readers);
}

static void stop_reading(spmt_stack *source)
{
    /* Release: the parent may free it once it sees this. Pairs with collect_garbage(). */
    if (is_child(source))
        AO_fetch_and_sub1_release(&source->readers);
}

static void release(spmt_stack *child, spmt_fate fate)
{
    assert(!child->youngest && AO_load(&child->readers) == 0);
    stop_reading(child->source);
    child->source = NULL;
    child->hooks->release(child->task, fate);
}

/* An entry reads only from earlier ones, so one pass from the latest frees all that can be. */
static void collect_garbage(spmt_stack *parent)
{
    for (spmt_stack **link = &parent->garbage; *link;) {
        spmt_stack *const entry = *link;
        if (AO_load_acquire(&entry->readers) == 0) {
            *link = entry->garbage;
            entry->garbage = NULL;
            release(entry, SPMT_COMMITTED);
        } else {
            link = &entry->garbage;
        }
    }
}

spmt_stack *spmt_stack_create(spmt_frames *frames, const spmt_stack_hooks *hooks, void *task)
{
    spmt_stack *const stack = malloc(sizeof *stack);
    if (stack)
        *stack = (spmt_stack){.frames = frames, .hooks = hooks, .task = task};
    return stack;
}

void spmt_stack_destroy(spmt_stack *stack)
{
    assert(!stack || (!stack->youngest && !stack->garbage && !is_child(stack)));
    free(stack);
}

static bool top_frame_has_child(const spmt_stack *stack)
{
    return stack->youngest && stack->youngest->fork_point == height(stack, stack->frames->top);
}

void *spmt_stack_push(spmt_stack *stack, size_t bytes)
{
    char *const frame = stack->frames->top;
    if (bytes > (size_t)(stack->frames->limit - frame)) {
        if (top_frame_has_child(stack))
            spmt_stack_abort(stack, stack->youngest, SPMT_PUSH_FAILED);
        return NULL;
    }
    stack->frames->top = frame + bytes;
    return frame;
}

/* No lock is needed. Every ancestor is held above this frame by the child that it forked, and a
 * committed one is kept as garbage, so the frame can neither change nor go away. */
static void copy_lazily(spmt_stack *child, size_t caller)
{
    spmt_stack *const source = child->source;
    copy_frames(child, source, caller, spmt_stack_floor(child));
    AO_store_release(&child->floor, caller);
    choose_source(child, source);
    stop_reading(source);
    update_watermark(child);
}

const void *spmt_stack_view(const spmt_stack *stack, const void *frame)
{
    const size_t start = height(stack, frame);
    while (spmt_stack_floor(stack) > start)
        stack = stack->source;
    return stack->frames->base + start;
}

spmt_pop spmt_stack_pop(spmt_stack *stack, void *frame, void *caller)
{
    const size_t start = height(stack, frame);
    if (is_child(stack)) {
        if (stack->youngest && stack->youngest->fork_point == start)
            return SPMT_MET_OWN_CHILD;
        if (start == spmt_stack_floor(stack)) {
            if (start == AO_load(&stack->elder_point))
                return SPMT_MET_ELDER_SIBLING;
            copy_lazily(stack, height(stack, caller));
        }
    }
    stack->frames->top = frame;
    return top_frame_has_child(stack) ? SPMT_POPPED_TO_JOIN : SPMT_POPPED;
}

bool spmt_stack_fork(spmt_stack *stack, spmt_stack *child, const void *frame, const void *end)
{
    assert(!is_child(child) && frame < end && (const char *)end <= stack->frames->top);
    const size_t start = height(stack, frame);
    const size_t point = height(stack, end);
    spmt_stack *const above = child_above(stack, point);
    spmt_stack *const elder = above ? above->elder : stack->youngest;
    if (start < spmt_stack_floor(stack) || (elder && elder->fork_point == point))
        return false;

    copy_frames(child, stack, start, point);
    child->frames->top = child->frames->base + point;
    AO_store(&child->floor, start);
    choose_source(child, stack);
    update_watermark(child);

    child->holder = stack;
    child->fork_point = point;
    child->elder = elder;
    update_elder_point(child);
    link_below(stack, above, child);
    return true;
}

/* Depth first, without recursion: in-order nesting may be deeper than the C stack. */
static void abort_tree(spmt_stack *root, spmt_fate cause)
{
    root->hooks->stop(root->task);
    detach(root);
    for (spmt_stack *child = root; child != root || root->youngest;) {
        if (child->youngest) {
            child = child->youngest;
            child->hooks->stop(child->task);
        } else {
            spmt_stack *const holder = child->holder;
            holder->youngest = child->elder;
            release(child, SPMT_ORPHANED);
            child = holder;
        }
    }
    release(root, cause);
}

void spmt_stack_abort(spmt_stack *stack, spmt_stack *child, spmt_fate cause)
{
    assert(child->holder == stack && cause != SPMT_COMMITTED);
    abort_tree(child, cause);
    collect_garbage(stack);
}

void spmt_stack_abort_all(spmt_stack *stack, spmt_fate cause)
{
    while (stack->youngest)
        abort_tree(stack->youngest, cause);
    collect_garbage(stack);
}

void spmt_stack_abandon_all(spmt_stack *parent)
{
    assert(!is_child(parent));
    parent->youngest = parent->garbage = NULL;
    update_watermark(parent);
}

void spmt_stack_unwind(spmt_stack *parent, void *frame)
{
    assert(!is_child(parent) && !top_frame_has_child(parent));
    parent->frames->top = frame;
    if (top_frame_has_child(parent))
        spmt_stack_abort(parent, parent->youngest, SPMT_UNWOUND);
}

static void inherit_children(spmt_stack *parent, spmt_stack *child)
{
    spmt_stack *eldest = NULL;
    for (spmt_stack *heir = child->youngest; heir; heir = heir->elder) {
        heir->holder = parent;
        eldest = heir;
    }
    if (eldest) {
        link_below(parent, eldest, parent->youngest);
        link_below(parent, NULL, child->youngest);
        child->youngest = NULL;
    }
}

void spmt_stack_commit(spmt_stack *parent)
{
    assert(!is_child(parent) && top_frame_has_child(parent));
    spmt_stack *const child = parent->youngest;
    child->hooks->stop(child->task);
    detach(child);

    const size_t floor = spmt_stack_floor(child);
    const size_t top = height(child, child->frames->top);
    while (parent->youngest && parent->youngest->fork_point > floor)
        abort_tree(parent->youngest, SPMT_REPLACED);
    copy_frames(parent, child, floor, top);
    parent->frames->top = parent->frames->base + top;
    inherit_children(parent, child);

    child->garbage = parent->garbage;
    parent->garbage = child;
    collect_garbage(parent);
}

spmt_stack *spmt_stack_youngest(const spmt_stack *stack)
{
    return stack->youngest;
}

spmt_stack *spmt_stack_elder(const spmt_stack *child)
{
    return child->elder;
}

spmt_stack *spmt_stack_garbage(const spmt_stack *stack)
{
    return stack->garbage;
}

void *spmt_stack_task(const spmt_stack *stack)
{
    return stack->task;
}

size_t spmt_stack_fork_point(const spmt_stack *child)
{
    return child->fork_point;
}

size_t spmt_stack_floor(const spmt_stack *stack)
{
    return AO_load(&stack->floor);
}
