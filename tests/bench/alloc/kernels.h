/* Three workloads that allocate inside transactions, and the transactions that they run in. */
#ifndef TESTS_BENCH_ALLOC_KERNELS_H
#define TESTS_BENCH_ALLOC_KERNELS_H

#include <stddef.h>
#include <stdint.h>

/* Inside a transaction. An abort undoes all three, and does not return. */
void *transaction_alloc(size_t bytes);
void transaction_free(void *block);
void transaction_store(void *word, uintptr_t value);

struct kernel {
    const char *name;
    /* What one transaction may allocate at most, and so what must be set aside for each by a
     * program that cannot allocate inside them. */
    size_t worst_case_bytes;
    void (*start)(void);
    /* One transaction's work, which depends on the seed alone. Returns a value to check. */
    uint64_t (*step)(uint64_t seed);
};

enum { KERNELS = 3 };
extern const struct kernel kernels[KERNELS];

#endif
