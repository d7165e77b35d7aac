/* Settles a child's allocations, frees and sums. */
#include "libspmt/native/effects.h"

#include <stdlib.h>

void effects_add_terms(const Effects *effects)
{
    for (size_t i = 0; i < effects->term_count; i++)
        entry_add(&effects->terms[i]);
}

void effects_release(const Effects *effects)
{
    for (size_t i = 0; i < effects->release_count; i++)
        effects->releases[i].function(effects->releases[i].address);
    for (size_t i = 0; i < effects->block_count; i++) {
        if (effects->blocks[i].is_spare)
            free(effects->blocks[i].address);
    }
}

void effects_take_back(const Effects *effects)
{
    for (size_t i = 0; i < effects->block_count; i++)
        free(effects->blocks[i].address);
}
