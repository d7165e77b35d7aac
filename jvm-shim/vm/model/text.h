/* The text of a String. Text in C is in the class files' modified UTF-8. */
#ifndef VM_MODEL_TEXT_H
#define VM_MODEL_TEXT_H

#include "base/buffer.h"
#include "base/value.h"

/* A String's `coder`. */
enum { LATIN1, UTF16 };

int32_t string_length(const Object *string);
uint16_t string_char(const Object *string, int32_t index);

void string_append_range(Buffer *buffer, const Object *string, int32_t start, int32_t length);
void string_append(Buffer *buffer, const Object *string);
/* NULL for NULL. */
const char *string_symbol(const Object *string);

#endif
