/* The command line. */
#ifndef SPMT_HEAPPROF_OPTIONS_H
#define SPMT_HEAPPROF_OPTIONS_H

#include <stdbool.h>
#include <stddef.h>

struct options {
    const char *json, *html;
    const char **allocators;
    size_t allocator_count;
    const char *setting; /* to sweep, or NULL */
    const char **values;
    size_t value_count;
    const char *counter;
    bool cache, accesses;
    char **command;
};

/* Exits after --help, --version or a mistake. */
struct options options_parse(int argc, char **argv);

#endif
