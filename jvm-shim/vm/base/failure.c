/* Gives up. */
#include "base/failure.h"

#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

void vm_fail(const char *format, ...)
{
    char cause[4096];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    for (char *at = cause; *at; at++)
        if (*at == '\n' || *at == '\r')
            *at = ' ';
    fprintf(stderr, "spmt-java: %s\n", cause);
    _exit(1);
}
