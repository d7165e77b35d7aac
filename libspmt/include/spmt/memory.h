/* Loads and stores of 1, 2, 4 or 8 aligned bytes, each made as one access. A value is in the low
 * bytes of its 64 bits. */
#ifndef SPMT_MEMORY_H
#define SPMT_MEMORY_H

#include <stddef.h>
#include <stdint.h>

typedef uint16_t __attribute__((may_alias)) spmt_any16;
typedef uint32_t __attribute__((may_alias)) spmt_any32;
typedef uint64_t __attribute__((may_alias)) spmt_any64;

/* A child reads shared memory while its parent writes it, by design: it gets the old value or the
 * new, and the join finds out which was right. So ThreadSanitizer is told to pass these by. */
#define SPMT_MAY_RACE __attribute__((no_sanitize("thread")))

SPMT_MAY_RACE static inline uint64_t spmt_peek(const void *address, size_t width)
{
    switch (width) {
    case 1:
        return *(const volatile uint8_t *)address;
    case 2:
        return *(const volatile spmt_any16 *)address;
    case 4:
        return *(const volatile spmt_any32 *)address;
    default:
        return *(const volatile spmt_any64 *)address;
    }
}

SPMT_MAY_RACE static inline void spmt_poke(void *address, size_t width, uint64_t bits)
{
    switch (width) {
    case 1:
        *(volatile uint8_t *)address = (uint8_t)bits;
        break;
    case 2:
        *(volatile spmt_any16 *)address = (uint16_t)bits;
        break;
    case 4:
        *(volatile spmt_any32 *)address = (uint32_t)bits;
        break;
    default:
        *(volatile spmt_any64 *)address = bits;
    }
}

#endif
