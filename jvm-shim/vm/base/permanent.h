/* Memory that is never freed. It is zeroed, and taking it waits for no lock. */
#ifndef VM_BASE_PERMANENT_H
#define VM_BASE_PERMANENT_H

#include "base/value.h"

void permanent_start(void);

/* The collector does not look here. */
void *permanent_allocate(size_t bytes);
void *permanent_copy(const void *bytes, size_t length);

/* What this memory refers to stays alive. */
void *permanent_allocate_roots(size_t bytes);
/* Keeps `object` alive for good, and returns it. */
Object *permanent_keep(Object *object);
void permanent_push_roots(void);

/* Address space that takes memory only where it is touched. */
void *permanent_reserve(size_t bytes);
/* `wanted`, or one of so many `parts` of what `ulimit -v` allows, if that is less. */
size_t address_space_share(size_t wanted, size_t parts);

#endif
