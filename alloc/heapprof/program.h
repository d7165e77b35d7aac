/* Whether a command can be profiled. */
#ifndef SPMT_HEAPPROF_PROGRAM_H
#define SPMT_HEAPPROF_PROGRAM_H

#include <stdbool.h>

bool program_is_on_path(const char *name);

/* Exits with the reason if it cannot. */
void program_check(const char *name);

#endif
