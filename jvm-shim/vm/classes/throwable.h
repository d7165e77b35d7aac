/* Exceptions as objects. */
#ifndef VM_CLASSES_THROWABLE_H
#define VM_CLASSES_THROWABLE_H

#include "base/value.h"

/* Prepares the errors that must be thrown when there is no room left to prepare them. */
void throwables_start(Thread *thread);

/* The upcall `raise`: see threads/upcalls.h. */
void throwable_raise(Thread *thread, const char *class_name, const char *message, Object *cause);

#endif
