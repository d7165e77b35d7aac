/* What an ELF file says of itself. */
#ifndef SPMT_HEAPPROF_BINARY_H
#define SPMT_HEAPPROF_BINARY_H

#include <stdbool.h>
#include <stdint.h>

struct binary_facts {
    bool is_elf, is_x86_64, is_dynamic, is_library, exports_malloc;
};

/* All false if the file cannot be read. */
struct binary_facts binary_examine(const char *path);

/* The function at that address of the file, or NULL. The name lasts for ever. */
const char *binary_function_at(const char *path, uint64_t address);

#endif
