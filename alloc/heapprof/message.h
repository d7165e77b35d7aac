/* Messages, and the text and memory whose lack ends spmt-heapprof. */
#ifndef SPMT_HEAPPROF_MESSAGE_H
#define SPMT_HEAPPROF_MESSAGE_H

#include <jansson.h>
#include <stddef.h>

/* As env and timeout use them. */
enum { EXIT_PROFILER = 125, EXIT_CANNOT_RUN = 126, EXIT_NOT_FOUND = 127 };

__attribute__((format(printf, 1, 2))) void say(const char *format, ...);
__attribute__((format(printf, 2, 3))) _Noreturn void fail(int status, const char *format, ...);

/* The caller frees these. */
void *allocate(size_t bytes);
char *copy_of(const char *text);
__attribute__((format(printf, 1, 2))) char *formatted(const char *format, ...);

/* A JSON string of any bytes. What is not UTF-8 becomes U+FFFD. */
json_t *text_value(const char *bytes);

#endif
