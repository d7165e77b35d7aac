/* Format checking, as in the specification's 4.8. Bytecode is not verified. */
#ifndef VM_CLASSES_FORMAT_H
#define VM_CLASSES_FORMAT_H

#include "base/value.h"

/* False, with a ClassFormatError or its kin in `thread`, unless the class file is well formed.
 * `name` is for the message, and may be NULL. */
bool format_check(Thread *thread, const uint8_t *bytes, size_t length, const char *name);

/* Whether this is the name of a class or of an array class, as a class file has it. */
bool format_is_class_name(const char *name);

#endif
