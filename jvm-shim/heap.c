/* A child's allocations, and its copies within the heap. */
#include "jvm-shim/state.h"

/* A child gets its identity, and its whole allowance, when it first allocates. An identity is never
 * used twice, since objects outlive their child: when all are gone, children allocate no more. */
bool spmt_jvm_may_allocate_slowly(spmt_jvm_child *child, size_t bytes)
{
    spmt_jvm *const jvm = child->jvm;
    if (child->identity != NO_IDENTITY || bytes > jvm->config.allocation_limit)
        return false;
    const AO_t identity = AO_fetch_and_add1(&jvm->identities_used) + 1;
    if (identity >= NO_IDENTITY)
        return false;
    child->identity = (spmt_jvm_owner)identity;
    child->stamp = jvm->config.runtime.without & SPMT_PRIVATE_OBJECTS ? 0 : child->identity;
    child->allowance = jvm->config.allocation_limit - bytes;
    return true;
}

bool spmt_jvm_copy(spmt_jvm_child *child, const spmt_jvm_owner *to_owner, void *to,
                   const spmt_jvm_owner *from_owner, const void *from, size_t count,
                   spmt_jvm_type type)
{
    const unsigned flags = (spmt_jvm_is_private(child, to_owner) ? SPMT_COPY_TO_PRIVATE : 0) |
                           (spmt_jvm_is_private(child, from_owner) ? SPMT_COPY_FROM_PRIVATE : 0) |
                           (type == SPMT_JVM_REFERENCE ? SPMT_COPY_REFERENCES : 0);
    return (!spmt_jvm_is_reference(type) ||
            spmt_jvm_permit_reference(child, flags & SPMT_COPY_TO_PRIVATE)) &&
           spmt_buffer_copy(child->buffer, to, from, count * spmt_jvm_width(type), flags);
}
