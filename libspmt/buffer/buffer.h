/* The dependence buffer's insides, and what only the runtime does with it. */
#ifndef LIBSPMT_BUFFER_BUFFER_H
#define LIBSPMT_BUFFER_BUFFER_H

#include <atomic_ops.h>
#include <spmt/buffer.h>
#include <spmt/roots.h>

enum { PREFETCH_DISTANCE = 12 }; /* In lines. */

/* What few lines need. It is kept apart, so that the others take less cache. */
typedef struct Annex {
    uint64_t saved;    /* Read, then overwritten: `first` has the value read. */
    uint64_t deferred; /* Unless known, these wait for a deferred value. */
    uint64_t first[SPMT_LINE_BYTES / sizeof(uint64_t)];
} Annex;

/* Its three arrays are reserved whole, and never move: a collector may read them at any moment. */
typedef struct Buffer {
    union {
        spmt_buffer open;
        spmt_ranged_buffer ranged;
    };
    volatile AO_t count; /* Of lines, with the one at 0. None if the buffer is closed. */
    size_t limit;
    Annex *annexes;
    size_t capacity;
    size_t most_used;
    bool has_ranges;
    const spmt_host *host; /* If its addresses may fault, the host that guards them. */
} Buffer;

static inline Buffer *buffer_of(spmt_buffer *buffer)
{
    return (Buffer *)buffer;
}

static inline size_t buffer_count(const Buffer *buffer)
{
    return AO_load(&buffer->count);
}

static inline spmt_line *buffer_line(const Buffer *buffer, size_t number)
{
    return (spmt_line *)(void *)buffer->open.lines + number;
}

static inline Annex *line_annex(const Buffer *buffer, const spmt_line *line)
{
    return &buffer->annexes[line - buffer_line(buffer, 0)];
}

static inline uint64_t line_deferred(const Buffer *buffer, const spmt_line *line)
{
    return line->has_annex ? line_annex(buffer, line)->deferred & ~line->known : 0;
}

/* The address of a reference plus 1, or that of 4 aligned bytes that are no part of one. */
typedef uintptr_t Word;

static inline const void *word_address(Word word)
{
    return (const void *)(word & ~(Word)1);
}

static inline bool word_is_reference(Word word)
{
    return word & 1;
}

static inline size_t word_bytes(Word word)
{
    return word_is_reference(word) ? sizeof(void *) : 4;
}

/* The bytes that were read before they were written. */
static inline uint64_t line_read(const Buffer *buffer, const spmt_line *line)
{
    return (line->known & ~line->written) | (line->has_annex ? line_annex(buffer, line)->saved : 0);
}

/* The word with that byte of the line. */
static inline Word line_word(const spmt_line *line, size_t byte)
{
    return line->references >> byte / sizeof(void *) & 1
               ? line->address + byte / sizeof(void *) * sizeof(void *) + 1
               : line->address + byte / 4 * 4;
}

/* Stores the bytes in `mask` and no others, in the widest aligned pieces that it holds. */
void copy_masked(void *to, const void *from, uint64_t mask);

/* buffer.c */

/* An empty buffer with room for that many lines. NULL if memory is short. */
Buffer *buffer_create(size_t lines);
/* Accepts NULL. */
void buffer_destroy(Buffer *buffer);

/* Empties it at almost no cost. It must be cleared before its next use. */
void buffer_close(Buffer *buffer);
/* The memory that it has touched, and giving that back, which needs it closed. */
size_t buffer_resident_bytes(const Buffer *buffer);
void buffer_discard(Buffer *buffer);

/* Marks bytes as stored with a deferred value. False if the buffer is full. */
bool buffer_defer(Buffer *buffer, const void *address, size_t width);
/* Whether any of the bytes is deferred, and none has been written since. */
bool buffer_awaits(Buffer *buffer, const void *address, size_t width);
bool buffer_has_written(Buffer *buffer, const void *address, size_t width);
/* Whether it has written anything. */
bool buffer_has_stores(const Buffer *buffer);

/* Whether it has read any of the word, and as such a word. */
bool buffer_has_read(Buffer *buffer, Word word);
/* Lets it see that value as if it were inherited, unless it has a view of the word already. */
void buffer_promise(Buffer *buffer, Word word, uint64_t value);

/* Lets an empty `heir` see what `buffer` wrote, and with `also_promised`, what it inherited or
 * deferred. What the heir reads of that is validated like any other read. */
void buffer_inherit(Buffer *heir, const Buffer *buffer, bool also_promised);

/* Forgets every read, and keeps every write as if it had been inherited. */
void buffer_disown(Buffer *buffer);

/* The objects that a child has touched are alive while the frames that it started from are, except
 * those that it inherited bytes of, and those of its own that it has written to. That takes a log
 * of every reference read: without either, say `is_adrift`. */
void buffer_visit(const Buffer *buffer, bool is_adrift, const spmt_root_visitor *visitor);
/* Only the references that a commit would store. */
void buffer_visit_stores(const Buffer *buffer, const spmt_root_visitor *visitor);

/* validation.c */

/* Whether memory holds every value that was read. Nothing may be writing to it. */
bool buffer_is_valid(const Buffer *buffer);
/* Writes to memory. Each aligned word that was written whole is stored whole. */
void buffer_commit(const Buffer *buffer);

/* Whether a value read from memory has changed since. Memory may be changing meanwhile. */
bool buffer_is_stale(const Buffer *buffer);
/* Whether every store can be made without a fault. */
bool buffer_can_commit(const Buffer *buffer);
/* The first byte that fails validation, or that makes the buffer stale. NULL if none does. */
const void *buffer_first_conflict(const Buffer *buffer, bool skip_inherited);
/* Lists the first words that fail validation, and returns how many. Their memory must be mapped. */
size_t buffer_conflicts(const Buffer *buffer, Word *words, size_t most);

#endif
