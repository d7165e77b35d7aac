/* The dependence buffer: a child's view of shared memory.
 *
 * It keeps the first value that the child read from each byte, and the last that it wrote. At the
 * join, the reads are compared with memory, and exactly the bytes written are copied out. Bytes are
 * grouped in lines, so the cost follows the memory touched and not the number of accesses.
 *
 * spmt_child_buffer() gives it, for that thread alone. An access is 1, 2, 4 or 8 bytes wide and
 * aligned to that; a reference is 8 wide. */
#ifndef SPMT_BUFFER_H
#define SPMT_BUFFER_H

#include <stdbool.h>
#include <stddef.h>

#include <spmt/api.h>
#include <spmt/memory.h>

SPMT_BEGIN_DECLS

enum { SPMT_LINE_BYTES = 64 };

/* These two are laid open only for the inline functions below. A mask has a bit for each byte. */
typedef struct spmt_line {
    uintptr_t address;
    uint64_t known;     /* Read or written: `data` has the child's view. */
    uint64_t written;   /* A part of `known`. */
    uint64_t promised;  /* Unless known, not to be taken from memory: inherited, or deferred. */
    uint32_t next;      /* In its hash chain. */
    uint8_t references; /* A bit for each word. */
    bool has_annex;
    uint64_t data[SPMT_LINE_BYTES / sizeof(uint64_t)];
} spmt_line;

/* A range stands for one barrier over many elements of an array: see spmt_buffer_open_range(). It
 * is laid open so that a compiler can do what spmt_range_load() and spmt_range_store() do. */
typedef struct spmt_range {
    uintptr_t start, bytes;
    uintptr_t base, stride; /* An address's line is at base + address / SPMT_LINE_BYTES * stride. */
} spmt_range;

enum { SPMT_RANGES = 32, SPMT_RANGE_BYTES = 4096 };

typedef struct spmt_buffer {
    char *lines;
    uint32_t *index; /* Distances from `lines`. The line at 0 matches no address. */
    size_t index_mask;
} spmt_buffer;

/* Every buffer is the start of one of these. */
typedef struct spmt_ranged_buffer {
    spmt_buffer buffer;
    spmt_range ranges[2][SPMT_RANGES]; /* For loads, and for stores. */
} spmt_ranged_buffer;

/* Forgets every read and every write. */
SPMT_API void spmt_buffer_clear(spmt_buffer *buffer);

enum {
    SPMT_COPY_FROM_PRIVATE = 1, /* The source is the child's own memory, and is read directly. */
    SPMT_COPY_TO_PRIVATE = 2,
    SPMT_COPY_REFERENCES = 4, /* Both ranges are aligned references, each moved whole. */
};

/* As memmove, for any size and alignment. False, with nothing written, if the buffer is too full or
 * a byte of the source is deferred. */
SPMT_API bool spmt_buffer_copy(spmt_buffer *buffer, void *to, const void *from, size_t bytes,
                               unsigned flags);

/* Call this after a load, or a store, that the range of that number did not cover. It replaces that
 * range with one around the address. `ahead` is how many bytes more a loop is sure to use, below
 * the address if it is negative, or 0 if that is not known. They must be mapped.
 *
 * A range for loads logs what lies ahead as read, up to about SPMT_RANGE_BYTES, and beyond that
 * covers only what the buffer has already. A range for stores adds no read and no write. A range
 * may come out short or empty, and any call of the runtime may empty it. Ranges may overlap, and
 * other accesses may come between theirs. They are not for references. */
SPMT_API void spmt_buffer_open_range(spmt_buffer *buffer, bool is_store, unsigned number,
                                     const void *address, size_t width, ptrdiff_t ahead);

/* The slow paths of the inline functions. */
SPMT_API spmt_line *spmt_buffer_find_line(spmt_buffer *buffer, const void *address);
SPMT_API bool spmt_buffer_fill(spmt_buffer *buffer, spmt_line *line, const void *address,
                               size_t width, bool is_reference);
SPMT_API void spmt_buffer_save(spmt_buffer *buffer, spmt_line *line, uint64_t mask);

#define SPMT_BUFFER_INLINE static inline __attribute__((always_inline))

/* NULL if the buffer is full. */
SPMT_BUFFER_INLINE spmt_line *spmt_buffer_line(spmt_buffer *buffer, const void *address)
{
    const size_t slot = (uintptr_t)address / SPMT_LINE_BYTES & buffer->index_mask;
    spmt_line *const line = (spmt_line *)(void *)(buffer->lines + buffer->index[slot]);
    if (__builtin_expect(((uintptr_t)address ^ line->address) < SPMT_LINE_BYTES, 1))
        return line;
    return spmt_buffer_find_line(buffer, address);
}

/* False if the buffer is full, or if the value is deferred (see <spmt/deferred.h>). */
SPMT_BUFFER_INLINE bool spmt_buffer_load(spmt_buffer *buffer, const void *address, size_t width,
                                         bool is_reference, uint64_t *bits)
{
    spmt_line *const line = spmt_buffer_line(buffer, address);
    if (__builtin_expect(!line, 0))
        return false;
    const size_t offset = (uintptr_t)address % SPMT_LINE_BYTES;
    const uint64_t mask = ((UINT64_C(1) << width) - 1) << offset;
    void *const view = (char *)line->data + offset;
    if ((line->known & mask) == mask) {
        *bits = spmt_peek(view, width);
    } else if (__builtin_expect(!((line->known | line->promised) & mask), 1)) {
        *bits = spmt_peek(address, width);
        spmt_poke(view, width, *bits);
        line->known |= mask;
        if (is_reference) {
            line->references |= (uint8_t)(1U << offset / sizeof(void *));
            __builtin_prefetch((const void *)(uintptr_t)*bits);
        }
    } else {
        if (!spmt_buffer_fill(buffer, line, address, width, is_reference))
            return false;
        *bits = spmt_peek(view, width);
    }
    return true;
}

/* False, with nothing written, if the buffer is full. */
SPMT_BUFFER_INLINE bool spmt_buffer_store(spmt_buffer *buffer, void *address, size_t width,
                                          bool is_reference, uint64_t bits)
{
    spmt_line *const line = spmt_buffer_line(buffer, address);
    if (__builtin_expect(!line, 0))
        return false;
    const size_t offset = (uintptr_t)address % SPMT_LINE_BYTES;
    const uint64_t mask = ((UINT64_C(1) << width) - 1) << offset;
    if ((line->written & mask) != mask) {
        if (line->known & mask)
            spmt_buffer_save(buffer, line, mask);
        line->known |= mask;
        line->written |= mask;
    }
    if (is_reference)
        line->references |= (uint8_t)(1U << offset / sizeof(void *));
    spmt_poke((char *)line->data + offset, width, bits);
    return true;
}

/* NULL unless the range covers the address. */
SPMT_BUFFER_INLINE spmt_line *spmt_range_line(const spmt_buffer *buffer, bool is_store,
                                              unsigned number, const void *address)
{
    const spmt_range *const range = &((const spmt_ranged_buffer *)buffer)->ranges[is_store][number];
    if ((uintptr_t)address - range->start >= range->bytes)
        return NULL;
    return (spmt_line *)(range->base + (uintptr_t)address / SPMT_LINE_BYTES * range->stride);
}

/* If one of these two is false, it has had no effect: make the access in the usual way. */
SPMT_BUFFER_INLINE bool spmt_range_load(const spmt_buffer *buffer, unsigned number,
                                        const void *address, size_t width, uint64_t *bits)
{
    const spmt_line *const line = spmt_range_line(buffer, false, number, address);
    if (line)
        *bits = spmt_peek((const char *)line->data + (uintptr_t)address % SPMT_LINE_BYTES, width);
    return line != NULL;
}

SPMT_BUFFER_INLINE bool spmt_range_store(spmt_buffer *buffer, unsigned number, void *address,
                                         size_t width, uint64_t bits)
{
    spmt_line *const line = spmt_range_line(buffer, true, number, address);
    const size_t offset = (uintptr_t)address % SPMT_LINE_BYTES;
    const uint64_t mask = ((UINT64_C(1) << width) - 1) << offset;
    if (!line || line->known & ~line->written & mask)
        return false;
    line->known |= mask;
    line->written |= mask;
    spmt_poke((char *)line->data + offset, width, bits);
    return true;
}

SPMT_END_DECLS

#endif
