/* Strings. Text in C is in the class files' modified UTF-8. Those that make a string fail as
 * heap/heap.h says. */
#ifndef VM_HEAP_STRING_H
#define VM_HEAP_STRING_H

#include "buffer.h"
#include "value.h"

/* NULL for NULL. */
Object *string_new(Thread *thread, const char *text);
Object *string_from_chars(Thread *thread, const uint16_t *chars, int32_t length);

/* The interned String for a symbol, alive for good. NULL for NULL. */
Object *string_intern(Thread *thread, const char *name);

int32_t string_length(const Object *string);
uint16_t string_char(const Object *string, int32_t index);

void string_append_range(Buffer *buffer, const Object *string, int32_t start, int32_t length);
void string_append(Buffer *buffer, const Object *string);
/* NULL for NULL. */
const char *string_symbol(const Object *string);

#endif
