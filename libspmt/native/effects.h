/* What a child does that its buffer cannot hold: allocations, frees, and sums made in order. */
#ifndef NATIVE_EFFECTS_H
#define NATIVE_EFFECTS_H

#include "libspmt/native/journal.h"

enum { MOST_TERMS = 1 << 17, MOST_BLOCKS = 1 << 14 };

typedef struct Block {
    void *address;
    size_t bytes;  /* Of an allocation. */
    bool is_spare; /* The child has freed its own allocation, and may have it again. */
} Block;

typedef struct Release {
    void (*function)(void *address);
    void *address;
} Release;

typedef struct Effects {
    size_t term_count, block_count, release_count, bytes_allocated;
    Entry terms[MOST_TERMS];
    Block blocks[MOST_BLOCKS];
    Release releases[MOST_BLOCKS];
} Effects;

static inline void effects_clear(Effects *effects)
{
    effects->term_count = effects->block_count = effects->release_count = 0;
    effects->bytes_allocated = 0;
}

/* A commit does the first before the buffer is written, and the second after. */
void effects_add_terms(const Effects *effects);
void effects_release(const Effects *effects);

/* An abort does this instead. */
void effects_take_back(const Effects *effects);

#endif
