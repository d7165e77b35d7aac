/* The native method that gives an identity hash. */
#include "threads/hash.h"

Slot identity_hash_native(Thread *thread, Method *method, Slot *arguments)
{
    (void)method;
    return slot_int(identity_hash(thread, arguments[0].l));
}
