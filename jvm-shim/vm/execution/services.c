/* The slow paths of a thread that need none of its frames. */
#include "execution/services.h"

#include "base/failure.h"
#include "execution/collector.h"
#include "memory/growth.h"
#include "model/copy.h"
#include "model/core.h"
#include "speculation/child.h"
#include "threads/monitor.h"

__attribute__((noinline)) void wipe_native_stack(void)
{
    char below[8 << 10];
    explicit_bzero(below, sizeof below);
}

/* What was lent is not to be spent, or the heap would grow for ever. But compiled code may have
 * held what is dead, so the heap is looked at once more when that has left and been wiped. */
static bool repay(Machine *machine)
{
    if (machine->bridge.has_run)
        return false;
    machine->is_overdrawn = false;
    return collector_finds_room();
}

/* A loop that waits for a weak reference to be cleared must not keep its referent on the stack. */
Object *machine_allocate(Machine *machine, Class *class, size_t bytes)
{
    if (UNLIKELY(machine->has_read_referent))
        wipe_native_stack();
    machine->has_read_referent = false;
    AO_store_release(&machine->may_collect, true);
    collector_end_hoarding();
    Object *const object = !machine->is_overdrawn || repay(machine)
                               ? allocate_slowly(&machine->allocator, class, bytes)
                               : NULL;
    AO_store(&machine->may_collect, false);
    AO_compiler_barrier(); /* The collector stops this thread by a signal. */
    return object;
}

Object *machine_new_object(Bridge *bridge, Class *class)
{
    Object *const object = allocate_quickly(bridge->allocator, class, class->instance_size);
    return object
               ? object
               : machine_allocate(&thread_of_bridge(bridge)->machine, class, class->instance_size);
}

Object *machine_new_array(Bridge *bridge, Class *class, int32_t length, unsigned kind)
{
    if ((uint32_t)length > LONGEST_ARRAY)
        return NULL;
    const size_t bytes = array_bytes(class, length);
    Object *const array = allocate_quickly(bridge->allocator, class, bytes);
    return with_length(array ? array
                             : machine_allocate(&thread_of_bridge(bridge)->machine, class, bytes),
                       length, kind);
}

/* It is too late to throw for this object, so a full heap lends its room. The error then comes
 * when the interpreter next needs memory. */
Object *machine_new_object_late(Bridge *bridge, Class *class)
{
    Machine *const machine = &thread_of_bridge(bridge)->machine;
    Object *object = allocate_quickly(bridge->allocator, class, class->instance_size);
    if (!object && !machine->is_overdrawn)
        object = allocate_slowly(bridge->allocator, class, class->instance_size);
    for (unsigned tries = 0; !object; tries++) {
        if (tries == 8) /* Other threads may take what is lent. */
            vm_fail("out of memory for an object that compiled code had put off");
        machine->is_overdrawn = true;
        heap_overdraw(true);
        object = allocate_alone(class, class->instance_size);
        heap_overdraw(false);
    }
    return object;
}

bool machine_note_acquire(Bridge *bridge, const Object *object)
{
    (void)object;
    if (bridge->context->frames.watermark)
        spmt_jvm_note_acquire(&running_threads, bridge->context);
    return true;
}

bool machine_enter_monitor(Bridge *bridge, Object *object)
{
    Thread *const thread = thread_of_bridge(bridge);
    return (AO_int_compare_and_swap_acquire(&object->lock, 0, thread->id) ||
            monitor_try_enter(thread, object, 0)) &&
           machine_note_acquire(bridge, object);
}

bool machine_exit_monitor(Bridge *bridge, Object *object)
{
    return monitor_exit(thread_of_bridge(bridge), object);
}

bool machine_copy_array(Bridge *bridge, Object *from, int32_t from_at, Object *to, int32_t to_at,
                        int32_t count)
{
    if (!array_copy_is_plain(from, from_at, to, to_at, count))
        return false;
    spmt_note_write(bridge->context, array_kind(to));
    array_copy_plainly(from, from_at, to, to_at, count);
    return true;
}

bool native_needs_no_stack(const Frame *frame)
{
    const Slot *const a = frame->slots;
    const spmt_jvm_native rule = native_of(frame).rule;
    switch (rule) {
    case SPMT_JVM_NATIVE_PURE_OF_OBJECTS:
        return a[0].l && a[frame->method->argument_count - 1].l;
    case SPMT_JVM_NATIVE_ARRAYCOPY:
        return array_copy_is_plain(a[0].l, a[1].i, a[2].l, a[3].i, a[4].i);
    case SPMT_JVM_NATIVE_CLONE:
        return class_is_cloneable(a[0].l->class) && !a[0].l->class->has_finalizer;
    case SPMT_JVM_NATIVE_NEW_ARRAY:
        return a[0].l && AO_load(&mirror_class(a[0].l)->array) && (uint32_t)a[1].i <= LONGEST_ARRAY;
    case SPMT_JVM_NATIVE_ARRAY_LENGTH:
        return a[0].l && a[0].l->class->component;
    case SPMT_JVM_NATIVE_CRC32:
    case SPMT_JVM_NATIVE_ADLER32:
        return false; /* The JDK's library does these, and stands still meanwhile. */
    default:
        return spmt_jvm_native_is_light(rule) && rule < SPMT_JVM_NATIVE_NEW_INSTANCE;
    }
}
