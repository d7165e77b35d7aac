/* The replay of Java's operations. */
#ifndef JVM_SHIM_DEFERRED_H
#define JVM_SHIM_DEFERRED_H

#include <stdbool.h>
#include <stdint.h>

/* The host's `evaluate`; `context` is the shim. */
bool evaluate_java(unsigned operation, uint64_t x, uint64_t y, uint64_t *result, void *context);

#endif
