/* Messages and text. */
#include "alloc/heapprof/message.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

__attribute__((format(printf, 1, 0))) static void say_list(const char *format, va_list arguments)
{
    fputs("spmt-heapprof: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
}

void say(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say_list(format, arguments);
    va_end(arguments);
}

void fail(int status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say_list(format, arguments);
    va_end(arguments);
    exit(status);
}

void *allocate(size_t bytes)
{
    void *memory = calloc(1, bytes + 1);
    if (!memory)
        fail(EXIT_PROFILER, "out of memory");
    return memory;
}

char *copy_of(const char *text)
{
    const size_t bytes = strlen(text) + 1;
    return memcpy(allocate(bytes), text, bytes);
}

char *formatted(const char *format, ...)
{
    char *text;
    va_list arguments;
    va_start(arguments, format);
    if (vasprintf(&text, format, arguments) < 0)
        fail(EXIT_PROFILER, "out of memory");
    va_end(arguments);
    return text;
}

static bool is_utf8(const char *bytes, size_t length)
{
    json_t *trial = json_stringn(bytes, length);
    const bool valid = trial != NULL;
    json_decref(trial);
    return valid;
}

json_t *text_value(const char *bytes)
{
    json_t *value = json_string(bytes);
    if (value)
        return value;
    char *text = allocate(3 * strlen(bytes)), *end = text;
    while (*bytes) {
        size_t length = strnlen(bytes, 4);
        while (length > 0 && !is_utf8(bytes, length))
            length--;
        end = length ? mempcpy(end, bytes, length) : stpcpy(end, "\xef\xbf\xbd");
        bytes += length ? length : 1;
    }
    value = json_string(text);
    free(text);
    return value;
}
