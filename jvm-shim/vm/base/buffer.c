/* Grows buffers. */
#include "base/buffer.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/failure.h"

/* Where `length` more bytes go. */
static char *extend(Buffer *buffer, size_t length)
{
    if (buffer->length + length >= buffer->capacity) {
        buffer->capacity = 2 * (buffer->length + length) + 64;
        char *const grown = realloc(buffer->bytes, buffer->capacity);
        if (!grown)
            vm_fail("out of native memory");
        buffer->bytes = grown;
    }
    buffer->length += length;
    buffer->bytes[buffer->length] = '\0';
    return buffer->bytes + buffer->length - length;
}

void buffer_append(Buffer *buffer, const void *bytes, size_t length)
{
    char *const end = extend(buffer, length);
    if (length > 0)
        memcpy(end, bytes, length);
}

void buffer_append_byte(Buffer *buffer, unsigned byte)
{
    *extend(buffer, 1) = (char)byte;
}

void buffer_print_list(Buffer *buffer, const char *format, va_list arguments)
{
    va_list copy;
    va_copy(copy, arguments);
    const int length = vsnprintf(NULL, 0, format, copy);
    va_end(copy);
    if (length >= 0)
        vsnprintf(extend(buffer, length), (size_t)length + 1, format, arguments);
}

void buffer_print(Buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    buffer_print_list(buffer, format, arguments);
    va_end(arguments);
}

void buffer_free(Buffer *buffer)
{
    free(buffer->bytes);
    *buffer = (Buffer){0};
}
