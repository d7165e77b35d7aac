/* Ends the process with a message. */
#include "failure.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void fail(Place place, const char *format, ...)
{
    fputs("spmt-workload: ", stderr);
    if (place.line)
        fprintf(stderr, "%s:%u: ", place.name, place.line);
    else if (place.name)
        fprintf(stderr, "%s: ", place.name);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    exit(EXIT_TROUBLE);
}

void *allocate_or_fail(size_t count, size_t size)
{
    void *memory;
    if (posix_memalign(&memory, 64, count * size) != 0)
        fail((Place){0}, "out of memory");
    return memset(memory, 0, count * size);
}
