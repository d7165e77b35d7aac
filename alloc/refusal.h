/* How the allocators turn a call down. */
#ifndef ALLOC_REFUSAL_H
#define ALLOC_REFUSAL_H

#include <errno.h>
#include <stdbool.h>
#include <stddef.h>

static inline void *refuse(int error)
{
    errno = error;
    return NULL;
}

enum { RESERVED_WORDS = 4 };

/* Whether a configuration asks for something that only a later release knows. */
static inline bool uses_reserved(void *const reserved[RESERVED_WORDS])
{
    for (size_t i = 0; i < RESERVED_WORDS; i++)
        if (reserved[i])
            return true;
    return false;
}

#endif
