/* Thread-local handles: one value for each pair of a thread and a key.
 *
 * Unlike pthread keys, these are unlimited in number, are read in three loads, and release the
 * values of living threads when the key is closed. */
#ifndef ALLOC_RECYCLER_LOCAL_H
#define ALLOC_RECYCLER_LOCAL_H

#include <atomic_ops.h>
#include <stdbool.h>
#include <stddef.h>

struct local_key {
    size_t index; /* in every thread's table; reused once the key is closed */
    /* Gets each value once, with no lock held: at its thread's exit, or when the key closes. */
    void (*release)(struct local_key *key, void *value);
    volatile AO_t releasing; /* exiting threads that are inside release() */
    struct local_key *next;
};

struct local_table {
    size_t capacity;
    struct local_table *previous, *next;
    void *values[];
};

extern __thread struct local_table *spmt_local_table __attribute__((tls_model("initial-exec")));

/* False if the process is out of pthread keys. */
bool spmt_local_open(struct local_key *key, void (*release)(struct local_key *, void *));

/* Releases every thread's value. Threads may be exiting, but none may get or set this key. */
void spmt_local_close(struct local_key *key);

/* False if memory is short, or if this thread's values were already released at its exit. */
bool spmt_local_set(const struct local_key *key, void *value);

/* The calling thread's value, or NULL. */
static inline void *local_get(const struct local_key *key)
{
    const struct local_table *table = spmt_local_table;
    return key->index < table->capacity ? table->values[key->index] : NULL;
}

#endif
