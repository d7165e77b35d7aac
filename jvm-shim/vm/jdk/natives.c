/* The natives that many classes share. */
#include "jdk/natives.h"

Slot native_nothing(UNUSED Thread *thread, UNUSED Method *method, UNUSED Slot *arguments)
{
    return NO_VALUE;
}

Slot native_true(UNUSED Thread *thread, UNUSED Method *method, UNUSED Slot *arguments)
{
    return slot_int(true);
}
