/* Compares a line of the buffer with memory. */
#ifndef LIBSPMT_PLATFORM_COMPARE_H
#define LIBSPMT_PLATFORM_COMPARE_H

#include <spmt/buffer.h>

/* Whether the bytes in `mask` are equal. Both forms read other bytes of the line too, which belong
 * to anyone, and ignore them. */
#define READS_NEIGHBOURS __attribute__((no_sanitize("address", "thread")))

#ifdef __SSE2__
#include <emmintrin.h>

READS_NEIGHBOURS static inline bool line_matches(const void *memory, const uint64_t *data,
                                                 uint64_t mask)
{
    uint64_t equal = 0;
#pragma GCC unroll 4
    for (int part = 0; part < 4; part++) {
        const __m128i same = _mm_cmpeq_epi8(((const __m128i *)memory)[part],
                                            ((const __m128i_u *)(const void *)data)[part]);
        equal |= (uint64_t)_mm_movemask_epi8(same) << 16 * part;
    }
    return !(mask & ~equal);
}

#else

READS_NEIGHBOURS static inline bool line_matches(const void *memory, const uint64_t *data,
                                                 uint64_t mask)
{
    for (size_t word = 0; mask; word++, mask >>= 8) {
        if (((const spmt_any64 *)memory)[word] == data[word])
            continue;
        for (size_t byte = 8 * word; byte < 8 * word + 8; byte++) {
            if (mask >> byte % 8 & 1 && ((const char *)memory)[byte] != ((const char *)data)[byte])
                return false;
        }
    }
    return true;
}

#endif

#endif
