/* Makes strings, from text as model/text.h has it. Each fails as heap/heap.h says. */
#ifndef VM_HEAP_STRING_H
#define VM_HEAP_STRING_H

#include "base/value.h"

/* NULL for NULL. */
Object *string_new(Thread *thread, const char *text);
Object *string_from_chars(Thread *thread, const uint16_t *chars, int32_t length);

/* The interned String for a symbol, alive for good. NULL for NULL. */
Object *string_intern(Thread *thread, const char *name);

#endif
