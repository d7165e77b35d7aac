/* A child's allocations beyond its free lists, and what the collector hears of only at its commit.
 */
#include <spmt/jvm_classes.h>
#include <spmt/jvm_threads.h>

#include "classes/finalizer.h"
#include "memory/cleanable.h"
#include "memory/growth.h"
#include "memory/reference.h"
#include "speculation/child.h"
#include "threads/thread.h"

enum { NEW_FINALIZER = SPMT_JVM_FIRST_VM_CODE };

/* Garbage is no reason to stop a child, but it may not hold much, nor ask for much at once. */
Object *child_allocate_slowly(Child *child, Class *class, size_t bytes)
{
    if (bytes > heap_share_of_children() || heap_crowdings() != child->crowdings)
        return NULL;
    child->shim->may_hold_lock = true;
    Object *const object = allocate_slowly(child->allocator, class, bytes);
    child->shim->may_hold_lock = false;
    return object;
}

/* To refuse would lose all of the child's work, so only a full heap does. */
Object *child_allocate_late(Bridge *bridge, Class *class)
{
    Child *const child = child_of_bridge(bridge);
    const AO_t crowdings = child->crowdings;
    child->crowdings = heap_crowdings();
    Object *const object = child_allocate(child, class, class->instance_size);
    child->crowdings = crowdings;
    child->is_lost |= !object;
    return object;
}

bool child_register_finalizer(Child *child)
{
    Frame *const frame = child->frame;
    Object *const object = frame->slots[0].l;
    if (object->class->has_finalizer && (child->finalizers++ >= MOST_UNREGISTERED ||
                                         !spmt_jvm_put_off(child->shim, NEW_FINALIZER, object)))
        return false;
    frame->method = finalizer_wrapped_by(frame->method);
    return true;
}

void catch_up_with_child(void *parent, unsigned code, void *object)
{
    Thread *const thread = parent;
    if (code == SPMT_JVM_NEW_REFERENCE) {
        Object **const referent = &FIELD(Object *, object, "referent");
        reference_set(object, *referent);
        *referent = NULL;
    } else if (code == NEW_FINALIZER) {
        thread->unregistered[thread->unregistered_count++] = object;
    } else if (*cleanable_previous(object) != object) {
        cleanable_insert(object);
    }
}
