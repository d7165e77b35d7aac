/* Identity hashes, which the shim deals out. */
#ifndef VM_THREADS_HASH_H
#define VM_THREADS_HASH_H

#include <spmt/jvm_hashes.h>

#include "threads/thread.h"

/* 0 for NULL. */
static inline int32_t identity_hash(Thread *thread, Object *object)
{
    return object ? spmt_jvm_hash(&object->owner, &thread->hash_position) : 0;
}

/* Object.hashCode and System.identityHashCode. */
Native identity_hash_native;

#endif
