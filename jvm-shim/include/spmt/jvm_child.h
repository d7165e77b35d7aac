/* What a JVM's speculative interpreter does instead of touching the heap. Call these from the `run`
 * callback, on its thread. One that returns false has had no effect: stop before the bytecode.
 *
 * An object is private to the child that allocated it, and so free of barriers. The simplest mark
 * of that is an owner word: 32 bits of its header that start as zero, that a clone does not
 * inherit, and that only the shim changes. Pass its address as `owner`, or NULL for a static field.
 * A VM with no room for one passes what spmt_jvm_owner_in_range() or spmt_jvm_owner_if() gives.
 *
 * What never changes needs no barrier either: an object's class, an array's length. So put a store
 * fence between setting those and storing any reference to the object. */
#ifndef SPMT_JVM_CHILD_H
#define SPMT_JVM_CHILD_H

#include <spmt/child.h>
#include <spmt/jvm.h>
#include <spmt/jvm_types.h>

SPMT_BEGIN_DECLS

typedef uint32_t spmt_jvm_owner;

/* No child's mark has this bit. A VM may store a word that has it, other than all ones, to keep an
 * identity hash there. The object is then private to no child. */
#define SPMT_JVM_OWNER_IS_THE_VMS UINT32_C(0x80000000)

/* Read the first two, and set the last; the rest is laid open only for the inline functions. */
struct spmt_jvm_child {
    spmt_child *task; /* For <spmt/child.h> and <spmt/deferred.h>. */
    spmt_context *context;

    spmt_buffer *buffer;
    spmt_jvm_owner identity;
    spmt_jvm_owner stamp; /* Its identity, unless private objects are switched off. */
    bool is_alone;        /* The program has one thread. */
    bool may_publish;     /* It may store a reference to shared memory. */
    bool has_published;
    bool may_link; /* It may store one to its own objects. */
    size_t allowance;
    spmt_jvm *jvm;
    const spmt_jvm_model *model;
    void *worker; /* As `run` was given it. */
    uintptr_t range_start, range_bytes;
    bool may_own; /* The VM's word that an object is private counts. */
    struct spmt_jvm_worker *shim_worker;
    bool elides;
    bool lacks_value; /* A native method has failed for want of a deferred one. */

    volatile bool may_hold_lock; /* The VM sets it wherever a fault must not just end the child. */
};

#define SPMT_JVM_INLINE static inline __attribute__((always_inline))

SPMT_JVM_INLINE bool spmt_jvm_is_private(const spmt_jvm_child *child, const spmt_jvm_owner *owner)
{
    return owner && *owner == child->identity;
}

/* For a VM that gives each child memory of its own to allocate from: every object that starts in
 * this range is private from now on, so none may be there yet. It replaces any earlier range,
 * unless it begins where that ends. */
SPMT_API void spmt_jvm_own_range(spmt_jvm_child *child, const void *start, const void *end);

SPMT_JVM_INLINE bool spmt_jvm_is_in_range(const spmt_jvm_child *child, const void *object)
{
    return (uintptr_t)object - child->range_start < child->range_bytes;
}

SPMT_JVM_INLINE spmt_jvm_owner *spmt_jvm_owner_in_range(spmt_jvm_child *child, const void *object)
{
    return spmt_jvm_is_in_range(child, object) ? &child->identity : NULL;
}

/* For a VM that has its own way to tell what the child has allocated since `run` began. */
SPMT_JVM_INLINE spmt_jvm_owner *spmt_jvm_owner_if(spmt_jvm_child *child, bool is_private)
{
    return is_private && child->may_own ? &child->identity : NULL;
}

/* For getfield, getstatic and array loads, after the null and bounds checks. It gives the bytes
 * alone; see spmt_jvm_widen(). If it fails, the value may be deferred: see spmt_jvm_defer_load().
 */
SPMT_JVM_INLINE bool spmt_jvm_load(spmt_jvm_child *child, const spmt_jvm_owner *owner,
                                   const void *address, spmt_jvm_type type, uint64_t *bits)
{
    if (spmt_jvm_is_private(child, owner)) {
        *bits = spmt_peek(address, spmt_jvm_width(type));
        return true;
    }
    return spmt_buffer_load(child->buffer, address, spmt_jvm_width(type),
                            type == SPMT_JVM_REFERENCE, bits);
}

/* The slow path of the next function. */
SPMT_API bool spmt_jvm_may_elide_slowly(spmt_jvm_child *child);

/* Whether the child may act as if no other thread ran, and so use shared volatile fields and atomic
 * operations through the barriers. Always false without <spmt/jvm_threads.h>, which has the rest.
 */
SPMT_JVM_INLINE bool spmt_jvm_may_elide(spmt_jvm_child *child)
{
    return child->elides || spmt_jvm_may_elide_slowly(child);
}

/* A commit does not keep the order of a child's stores. So where another thread could see a
 * reference too early, a child that has set a final field stops before it publishes one, or
 * puts one in an object that it may have published already, unless it may elide. */
SPMT_JVM_INLINE void spmt_jvm_note_final_store(spmt_jvm_child *child)
{
    child->may_publish = child->is_alone;
    child->may_link = child->is_alone || !child->has_published;
}

/* Asked before every store of a reference. */
SPMT_JVM_INLINE bool spmt_jvm_permit_reference(spmt_jvm_child *child, bool is_to_private)
{
    if (is_to_private)
        return child->may_link || spmt_jvm_may_elide(child);
    child->has_published = true;
    return child->may_publish || spmt_jvm_may_elide(child);
}

/* For putfield, putstatic and array stores, after their checks. */
SPMT_JVM_INLINE bool spmt_jvm_store(spmt_jvm_child *child, const spmt_jvm_owner *owner,
                                    void *address, spmt_jvm_type type, uint64_t bits)
{
    const bool is_private = spmt_jvm_is_private(child, owner);
    if (spmt_jvm_is_reference(type) && !spmt_jvm_permit_reference(child, is_private))
        return false;
    if (is_private) {
        spmt_poke(address, spmt_jvm_width(type), bits);
        return true;
    }
    return spmt_buffer_store(child->buffer, address, spmt_jvm_width(type),
                             type == SPMT_JVM_REFERENCE, bits);
}

/* The same two for a VM that `reports_writes`, which keeps the child's context at hand. A load from
 * the child's own object does not count as one of that kind, or it could lose a bet. */
SPMT_JVM_INLINE bool spmt_jvm_load_of_kind(spmt_jvm_child *child, spmt_context *context,
                                           const spmt_jvm_owner *owner, const void *address,
                                           spmt_jvm_type type, unsigned kind, uint64_t *bits)
{
    if (AO_char_load(&context->kinds[kind]) == SPMT_KIND_QUIET_AND_READ ||
        __builtin_expect(spmt_jvm_is_private(child, owner), 1) ||
        spmt_may_read_directly(context, kind)) {
        *bits = spmt_peek(address, spmt_jvm_width(type));
        return true;
    }
    return spmt_jvm_load(child, NULL, address, type, bits);
}

SPMT_JVM_INLINE bool spmt_jvm_store_of_kind(spmt_jvm_child *child, spmt_context *context,
                                            const spmt_jvm_owner *owner, void *address,
                                            spmt_jvm_type type, unsigned kind, uint64_t bits)
{
    if (__builtin_expect(spmt_jvm_is_private(child, owner), 1))
        return spmt_jvm_store(child, owner, address, type, bits);
    spmt_note_write(context, kind);
    return spmt_jvm_store(child, NULL, address, type, bits);
}

/* For arraycopy and clone, after their checks. The ranges may overlap. */
SPMT_API bool spmt_jvm_copy(spmt_jvm_child *child, const spmt_jvm_owner *to_owner, void *to,
                            const spmt_jvm_owner *from_owner, const void *from, size_t count,
                            spmt_jvm_type type);

/* Copies out to the VM's own memory. A later copy of these elements gets the same values. */
SPMT_JVM_INLINE bool spmt_jvm_read(spmt_jvm_child *child, void *to, const spmt_jvm_owner *owner,
                                   const void *from, size_t count, spmt_jvm_type type)
{
    return spmt_jvm_copy(child, &child->identity, to, owner, from, count, type);
}

/* Whether the child may use an object's monitor, its volatile fields or atomic operations on it.
 * If so, do that in place, on behalf of the parent's thread, and never block. */
SPMT_JVM_INLINE bool spmt_jvm_may_synchronise(const spmt_jvm_child *child,
                                              const spmt_jvm_owner *owner)
{
    return spmt_jvm_is_private(child, owner);
}

/* Ask this too before such a use releases: a monitor's exit, a volatile store or an atomic
 * operation. A thread that finds the object in the midst of the commit would miss the stores that
 * came before the release, so this has the rule of a final field. */
SPMT_JVM_INLINE bool spmt_jvm_may_release(spmt_jvm_child *child)
{
    spmt_jvm_note_final_store(child);
    return child->may_link || spmt_jvm_may_elide(child);
}

/* Whether it may read a volatile field, through spmt_jvm_load(). In a program with one thread, such
 * a read orders nothing. */
SPMT_JVM_INLINE bool spmt_jvm_may_read_volatile(const spmt_jvm_child *child,
                                                const spmt_jvm_owner *owner)
{
    return child->is_alone || spmt_jvm_is_private(child, owner);
}

/* All of those rules, and elision, for one volatile or atomic access through the barriers. */
SPMT_JVM_INLINE bool spmt_jvm_may_use_volatile(spmt_jvm_child *child, const spmt_jvm_owner *owner,
                                               bool is_store)
{
    return (is_store ? spmt_jvm_may_synchronise(child, owner) && spmt_jvm_may_release(child)
                     : spmt_jvm_may_read_volatile(child, owner)) ||
           spmt_jvm_may_elide(child);
}

/* The slow path of the next function. */
SPMT_API bool spmt_jvm_may_allocate_slowly(spmt_jvm_child *child, size_t bytes);

/* Ask before each allocation. Allocate from the ordinary heap, and give the object to the next
 * function; that of an aborted child is simply garbage. If the heap is full, stop. Stop also for an
 * object with a finalizer, or of a class that is not initialised. */
SPMT_JVM_INLINE bool spmt_jvm_may_allocate(spmt_jvm_child *child, size_t bytes)
{
    if (__builtin_expect(bytes > child->allowance, 0))
        return spmt_jvm_may_allocate_slowly(child, bytes);
    child->allowance -= bytes;
    return true;
}

SPMT_JVM_INLINE void spmt_jvm_make_private(const spmt_jvm_child *child, spmt_jvm_owner *owner)
{
    *owner = child->stamp;
}

SPMT_END_DECLS

#endif
