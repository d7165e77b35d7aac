/* The table of sites. Entries are added without a lock, and never removed. */
#include "libspmt/state/site.h"

enum { MOST_PROBES = 8 };

Site *site_at(Sites *sites, const void *key)
{
    const size_t home = (uintptr_t)key * UINT64_C(0x9E3779B97F4A7C15) >> (64 - SITE_BITS);
    for (size_t probe = 0; probe < MOST_PROBES; probe++) {
        Site *const site = &sites->table[(home + probe) % (1U << SITE_BITS)];
        if (!AO_load(&site->key) && AO_compare_and_swap(&site->key, 0, (AO_t)key))
            AO_store(&site->predictor.number, AO_fetch_and_add1(&sites->count) + 1);
        if (AO_load(&site->key) == (AO_t)key)
            return site;
    }
    return &sites->table[home];
}
