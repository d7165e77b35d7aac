/* A growing run of bytes, for text and for generated class files. Zeroed to start. */
#ifndef VM_BASE_BUFFER_H
#define VM_BASE_BUFFER_H

#include <stdarg.h>
#include <stddef.h>

typedef struct Buffer {
    char *bytes; /* From malloc. A zero follows them, once anything was appended. */
    size_t length, capacity;
} Buffer;

void buffer_append(Buffer *buffer, const void *bytes, size_t length);
void buffer_append_byte(Buffer *buffer, unsigned byte);
__attribute__((format(printf, 2, 3))) void buffer_print(Buffer *buffer, const char *format, ...);
__attribute__((format(printf, 2, 0))) void buffer_print_list(Buffer *buffer, const char *format,
                                                             va_list arguments);
void buffer_free(Buffer *buffer);

#endif
