/* The speculative interpreter, which workers run. */
#ifndef VM_SPECULATION_CHILD_H
#define VM_SPECULATION_CHILD_H

#include <spmt/jvm_natives.h>
#include <spmt/jvm_tracking.h>

#include "interpreter/exit.h"
#include "memory/allocator.h"
#include "model/bridge.h"
#include "model/code.h"

typedef struct Child {
    spmt_jvm_child *shim;
    spmt_context *context; /* The shim's, one load nearer. */
    Frame *frame;
    const char *mark; /* A return from a frame at or below this is a slow path. */
    Allocator *allocator;
    const Thread *thread; /* The parent's. */
    bool has_left_call;   /* It stopped on entering one, which the runtime knows of. */
    unsigned finalizers;  /* That it has put off registering. */
    AO_t crowdings;       /* As heap_crowdings() was at its start. */
    bool is_lost;         /* Its frames lack an object for which there was no memory. */
    Bridge bridge;
} Child;

static inline Child *child_of_bridge(Bridge *bridge)
{
    return (Child *)(void *)((char *)bridge - offsetof(Child, bridge));
}

/* The shim's `worker`. */
typedef struct Worker {
    Allocator allocator;
    Child *child; /* The one that it is running. */
    uint64_t runs;
} Worker;

static inline Child *child_of(const spmt_jvm_child *shim)
{
    return ((const Worker *)shim->worker)->child;
}

static inline const spmt_jvm_owner *owner_of(const Object *object)
{
    return object ? &object->owner : NULL;
}

/* heap.c */

Object *child_allocate_slowly(Child *child, Class *class, size_t bytes);
Object *child_allocate_late(Bridge *bridge, Class *class);
/* The top frame stands at a constructor that registers its object's finalizer first. */
bool child_register_finalizer(Child *child);
/* The shim's `catch_up`. */
void catch_up_with_child(void *parent, unsigned code, void *object);

/* NULL if the child may not have it. */
static inline Object *child_allocate(Child *child, Class *class, size_t bytes)
{
    if (!spmt_jvm_may_allocate(child->shim, bytes))
        return NULL;
    Object *object = allocate_quickly(child->allocator, class, bytes);
    if (UNLIKELY(!object))
        object = child_allocate_slowly(child, class, bytes);
    if (object)
        spmt_jvm_make_private(child->shim, &object->owner);
    return object;
}

static inline Object *child_allocate_array(Child *child, Class *class, int32_t length,
                                           unsigned kind)
{
    return with_length(child_allocate(child, class, array_bytes(class, length)), length, kind);
}

/* run.c */

extern const struct Services twin_services;

/* The shim's `run`. */
spmt_stop run_child(spmt_jvm_child *shim, void **frame, void *worker, void *context);

/* loops.c; the first two are for the top frame's instruction. */

spmt_stop child_enter_loop(Child *child);
spmt_stop child_leave_loop(Child *child);
/* As track_result(), for a child that was forked at a loop. */
bool child_take_loop_results(Child *child);

/* tracking.c */

/* Finishes the call that the child was forked at. False if it cannot. */
bool track_result(Child *child);
/* For a frame with a deferred slot. It may change `*op`. If that is done, the frame moves on. */
spmt_jvm_tracking track_before(Child *child, Op *op);
/* For an instruction that has run, in `frame`. False if it had to be taken back. */
bool track_after(Child *child, Frame *frame, const Instruction *pc, Op op);
/* For a load that a barrier refused. */
bool track_refused_load(Child *child);

/* objects.c and classes.c */

extern const spmt_jvm_model object_model;
extern const spmt_jvm_classes class_model;

/* exceptions.c; each returns false with no effect if the parent must do it. */

bool child_fill_in_stack_trace(Child *child, Object *throwable);
bool child_find_caller(const Child *child, Slot *mirror);
bool child_throw(Child *child, Object *exception);
/* For an exit that fault_describe() knows. */
bool child_raise(Child *child, Exit why);

/* natives.c */

/* For a frame that stands at OP_NATIVE. */
spmt_jvm_native_method native_of(const Frame *frame);
spmt_stop child_call_native(Child *child);
/* The model's `run_native`, and a twin's `copy_array`. */
bool run_native(spmt_jvm_child *shim, const spmt_jvm_native_method *native, const uint64_t *values,
                uint64_t *value);
bool child_copy_array(Bridge *bridge, Object *from, int32_t from_at, Object *to, int32_t to_at,
                      int32_t count);

#endif
