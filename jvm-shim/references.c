/* References in a child. The collector must not hear of a new one until the commit, so until then
 * it holds its referent in an ordinary field. */
#include "jvm-shim/references.h"

#include <spmt/jvm_threads.h>

#include "jvm-shim/fields.h"
#include "jvm-shim/heap.h"

static bool store(spmt_jvm_child *child, void *reference, KnownField field, uint64_t value)
{
    void *const address = jdk_field(child, reference, field);
    return address && spmt_jvm_store(child, spmt_jvm_owner_of(child, reference), address,
                                     SPMT_JVM_REFERENCE, value);
}

/* A store is refused before it has any effect, and two that succeed can be made again. */
static bool construct(spmt_jvm_child *child, void *reference, uint64_t referent, uint64_t queue)
{
    if (!queue)
        queue = (uintptr_t)jdk_constant(child, "java/lang/ref/ReferenceQueue", "NULL");
    return queue && is_own_object(child, reference) &&
           spmt_jvm_put_off(child, SPMT_JVM_NEW_REFERENCE, reference) &&
           store(child, reference, REFERENCE_QUEUE, queue) &&
           store(child, reference, REFERENCE_REFERENT, referent);
}

/* Every use reads the referent. The log then keeps it from being freed, so that a later get() can
 * be given the same; and the child is aborted if a collection has cleared the reference. */
static bool use_referent(spmt_jvm_child *child, void *reference, bool clears, uint64_t *referent)
{
    void **place = NULL;
    if (!child->model->classes->find_referent(child, reference, &place))
        return false;
    const spmt_jvm_owner *const owner = place ? NULL : spmt_jvm_owner_of(child, reference);
    if (!place)
        place = jdk_field(child, reference, REFERENCE_REFERENT);
    return place && spmt_jvm_load(child, owner, place, SPMT_JVM_REFERENCE, referent) &&
           (!clears || spmt_jvm_store(child, owner, place, SPMT_JVM_LONG, 0));
}

/* One that is to be inserted has the list's head before it, and nothing after. The commit holds the
 * head's monitor, since the child has entered it. */
static bool change_list(spmt_jvm_child *child, void *cleanable, bool inserts, uint64_t *was_there)
{
    void **const previous = jdk_field(child, cleanable, CLEANABLE_PREVIOUS);
    void *const *const list = jdk_field(child, cleanable, CLEANABLE_LIST);
    if (!previous || !list || !is_own_object(child, cleanable) || !*list ||
        (inserts && !(spmt_jvm_put_off(child, SPMT_JVM_NEW_CLEANABLE, cleanable) &&
                      spmt_jvm_elide_enter(child, *list) && spmt_jvm_elide_exit(child, *list))))
        return false;
    *was_there = *previous != cleanable;
    *previous = inserts ? *list : cleanable;
    return true;
}

bool run_on_reference(spmt_jvm_child *child, spmt_jvm_native rule, const uint64_t *arguments,
                      uint64_t *result)
{
    void *const receiver = (void *)(uintptr_t)arguments[0];
    switch (rule) {
    case SPMT_JVM_NATIVE_NEW_REFERENCE:
        return construct(child, receiver, arguments[1], arguments[2]);
    case SPMT_JVM_NATIVE_INSERT_CLEANABLE:
    case SPMT_JVM_NATIVE_REMOVE_CLEANABLE:
        return change_list(child, receiver, rule == SPMT_JVM_NATIVE_INSERT_CLEANABLE, result);
    default:
        if (!use_referent(child, receiver, rule == SPMT_JVM_NATIVE_CLEAR_REFERENCE, result))
            return false;
        if (rule == SPMT_JVM_NATIVE_REFERS_TO)
            *result = *result == arguments[1];
        return true;
    }
}
