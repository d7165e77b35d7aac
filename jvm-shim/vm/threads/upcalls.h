/* The VM's only two ways up. Java is recursive: loading a class runs code, which loads classes, and
 * any part may throw, which does both. The launcher fills these in before the first thread starts.
 */
#ifndef VM_THREADS_UPCALLS_H
#define VM_THREADS_UPCALLS_H

#include "base/value.h"

extern struct Upcalls {
    /* See call_method(). */
    Slot (*call)(Thread *thread, Method *method, const Slot *arguments);

    /* Leaves a new exception in `thread`, or the one that kept it from being made. Its constructor
     * takes the message or the cause, whichever is not NULL, or else nothing. */
    void (*raise)(Thread *thread, const char *class_name, const char *message, Object *cause);
} upcalls;

#endif
