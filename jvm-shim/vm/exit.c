/* Ends the process. */
#include "exit.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "speculation/speculation.h"

void vm_exit(int status)
{
    static pthread_mutex_t first_to_exit = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&first_to_exit);
    const char *const cause = speculation_finish();
    if (cause)
        vm_fail("%s", cause);
    exit(status);
}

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
