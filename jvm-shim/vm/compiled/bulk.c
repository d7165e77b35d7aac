/* Each routine goes through its arrays in pieces. A child passes one barrier for each piece that it
 * must log, and a parent, like a child with its own array, works in place. */
#include "compiled/bulk.h"

#include <string.h>
#include <sys/param.h>

/* In bytes. More passes fewer barriers; less logs less beyond the place where a search ends. */
enum { PIECE = 128 };

typedef union Room {
    uint8_t bytes[PIECE];
    uint16_t chars[PIECE / 2];
    uint64_t words[PIECE / 8];
} Room;

#define BULK(name)                                                                      \
    static int64_t name(Bridge *bridge, Slot a, __attribute__((unused)) Slot b,         \
                        __attribute__((unused)) Slot c, __attribute__((unused)) Slot d, \
                        __attribute__((unused)) Slot e)

/* Whether it has so many units of that width from `first` on. */
static bool holds(const Object *array, int64_t first, int64_t count, size_t width)
{
    return array && (first | count) >= 0 &&
           (size_t)(first + count) * width <=
               (size_t)array_length(array) * array->class->element_size;
}

/* Gives `*count` bytes, which it may make fewer. NULL if a child's buffer refuses. */
SPMT_JVM_INLINE const uint8_t *view(const Bridge *bridge, const Object *array, size_t offset,
                                    size_t *count, Room *room)
{
    const uint8_t *const bytes = ARRAY_ELEMENTS(uint8_t, array) + offset;
    if (!bridge->child || spmt_jvm_is_private(bridge->child, &array->owner) ||
        spmt_may_read_directly(bridge->context, array_kind(array)))
        return bytes;
    *count = MIN(*count, PIECE);
    return spmt_jvm_read(bridge->child, room, NULL, bytes, *count, SPMT_JVM_BYTE) ? room->bytes
                                                                                  : NULL;
}

/* Where to write up to a piece, before put(). */
SPMT_JVM_INLINE void *place_for(const Bridge *bridge, Object *array, size_t offset, Room *room)
{
    if (bridge->child && spmt_jvm_is_private(bridge->child, &array->owner))
        return ARRAY_ELEMENTS(uint8_t, array) + offset;
    spmt_note_write(bridge->context, array_kind(array));
    return bridge->child ? room->bytes : ARRAY_ELEMENTS(uint8_t, array) + offset;
}

SPMT_JVM_INLINE bool put(const Bridge *bridge, Object *array, size_t offset, size_t count,
                         const void *place)
{
    uint8_t *const bytes = ARRAY_ELEMENTS(uint8_t, array) + offset;
    return place == bytes || spmt_jvm_copy(bridge->child, NULL, bytes, &bridge->child->identity,
                                           place, count, SPMT_JVM_BYTE);
}

static inline uint64_t word_at(const uint8_t *bytes)
{
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

/* Gives the offset of the first byte that differs, with the difference, or else -1. */
SPMT_JVM_INLINE int64_t differ(const Bridge *bridge, const Object *one, size_t one_at,
                               const Object *other, size_t other_at, size_t bytes, int *difference)
{
    Room rooms[2];
    for (size_t done = 0, count; (count = bytes - done); done += count) {
        const uint8_t *const x = view(bridge, one, one_at + done, &count, &rooms[0]);
        const uint8_t *const y = view(bridge, other, other_at + done, &count, &rooms[1]);
        if (!x || !y)
            return BULK_REFUSED;
        /* An array's memory, like a room, ends with a whole word. */
        const bool is_aligned = ((uintptr_t)x | (uintptr_t)y) % 8 == 0;
        for (size_t i = 0, step; i < count; i += step) {
            step = is_aligned || i + 8 <= count ? 8 : 1;
            const uint64_t bits = step == 8 ? word_at(x + i) ^ word_at(y + i) : x[i] ^ y[i];
            if (!bits)
                continue;
            if ((i += (size_t)__builtin_ctzll(bits) / 8) >= count)
                break;
            *difference = x[i] - y[i];
            return (int64_t)(done + i);
        }
    }
    return -1;
}

BULK(equals)
{
    if (!a.l || !b.l)
        return BULK_REFUSED;
    if (array_length(a.l) != array_length(b.l))
        return false;
    const int64_t at = differ(bridge, a.l, 0, b.l, 0, (size_t)array_length(a.l), &(int){0});
    return at == BULK_REFUSED ? at : at < 0;
}

BULK(compare)
{
    int difference = 0;
    if (!holds(a.l, 0, c.i, 1) || !holds(b.l, 0, d.i, 1) ||
        differ(bridge, a.l, 0, b.l, 0, (size_t)MIN(c.i, d.i), &difference) == BULK_REFUSED)
        return BULK_REFUSED;
    return difference ? difference : c.i - d.i;
}

BULK(mismatch_at)
{
    const size_t width = a.l ? a.l->class->element_size : 1;
    if (!holds(a.l, b.i, e.i, width) || !holds(c.l, d.i, e.i, width))
        return BULK_REFUSED;
    const int64_t at = differ(bridge, a.l, (size_t)b.i * width, c.l, (size_t)d.i * width,
                              (size_t)e.i * width, &(int){0});
    return at < 0 ? at : at >> __builtin_ctzll(width);
}

BULK(mismatch)
{
    return mismatch_at(bridge, a, (Slot){0}, b, (Slot){0}, c);
}

/* The character `b`, from `c` up to `d`. */
BULK(find_character)
{
    Room room;
    if (!holds(a.l, c.i, (int64_t)d.i - c.i, 1))
        return BULK_REFUSED;
    for (size_t at = (size_t)c.i, count; (uint32_t)b.i <= UINT8_MAX && (count = (size_t)d.i - at);
         at += count) {
        const uint8_t *const bytes = view(bridge, a.l, at, &count, &room);
        const uint8_t *const found = bytes ? memchr(bytes, b.i, count) : NULL;
        if (!bytes || found)
            return found ? (int64_t)at + (found - bytes) : BULK_REFUSED;
    }
    return -1;
}

/* The first `d` bytes of `c`, among the first `b` of `a`, from `e` on. */
BULK(find_text)
{
    Room room;
    const uint8_t *const text = holds(a.l, 0, b.i, 1) && holds(c.l, 0, d.i, 1) && d.i && e.i >= 0
                                    ? view(bridge, c.l, 0, &(size_t){1}, &room)
                                    : NULL;
    if (!text)
        return BULK_REFUSED;
    const Slot first = {.bits = *text}, end = {.i = b.i - d.i + 1};
    for (; e.i < end.i; e.i++) {
        const int64_t at = find_character(bridge, a, first, e, end, e);
        if (at < 0)
            return at;
        const int64_t wrong = differ(bridge, a.l, (size_t)at, c.l, 0, (size_t)d.i, &(int){0});
        if (wrong < 0)
            return wrong == BULK_REFUSED ? wrong : at;
        e.i = (int32_t)at;
    }
    return -1;
}

/* Four characters at a time, so that few multiplications wait for one another. */
BULK(hash)
{
    Room room;
    uint32_t sum = 0;
    if (!a.l)
        return BULK_REFUSED;
    for (size_t at = 0, count; (count = (size_t)array_length(a.l) - at); at += count) {
        const uint8_t *x = view(bridge, a.l, at, &count, &room);
        if (!x)
            return BULK_REFUSED;
        const uint8_t *const end = x + count;
        for (; end - x >= 4; x += 4)
            sum = sum * (31U * 31 * 31 * 31) + (((x[0] * 31U + x[1]) * 31 + x[2]) * 31 + x[3]);
        for (; x < end; x++)
            sum = sum * 31 + *x;
    }
    return sum;
}

BULK(has_negatives)
{
    Room room;
    uint64_t seen = 0;
    if (!holds(a.l, b.i, c.i, 1))
        return BULK_REFUSED;
    for (size_t done = 0, count; !seen && (count = (size_t)c.i - done); done += count) {
        const uint8_t *const x = view(bridge, a.l, (size_t)b.i + done, &count, &room);
        if (!x)
            return BULK_REFUSED;
        for (size_t i = 0; i < count && !seen; i += i + 8 <= count ? 8 : 1)
            seen = (i + 8 <= count ? word_at(x + i) : x[i]) & UINT64_MAX / 255 * 128;
    }
    return seen != 0;
}

/* These two take the arguments of System.arraycopy, counted in characters. */
BULK(inflate)
{
    Room from, to;
    if (!holds(a.l, b.i, e.i, 1) || !holds(c.l, d.i, e.i, 2) || a.l == c.l)
        return BULK_REFUSED;
    for (size_t done = 0, count; (count = MIN((size_t)e.i - done, PIECE / 2)); done += count) {
        const uint8_t *const x = view(bridge, a.l, (size_t)b.i + done, &count, &from);
        const size_t at = 2 * ((size_t)d.i + done);
        uint16_t *const y = place_for(bridge, c.l, at, &to);
        for (size_t i = 0; x && i < count; i++)
            y[i] = x[i];
        if (!x || !put(bridge, c.l, at, 2 * count, y))
            return BULK_REFUSED;
    }
    return 0;
}

/* What the JDK gives for a character beyond Latin-1 depends on its version, so that is refused. */
BULK(compress)
{
    Room from, to;
    if (!holds(a.l, b.i, e.i, 2) || !holds(c.l, d.i, e.i, 1) || a.l == c.l)
        return BULK_REFUSED;
    for (size_t done = 0, count; (count = MIN((size_t)e.i - done, PIECE / 2)); done += count) {
        const uint16_t *const x =
            (const void *)view(bridge, a.l, 2 * ((size_t)b.i + done), &(size_t){2 * count}, &from);
        uint8_t *const y = place_for(bridge, c.l, (size_t)d.i + done, &to);
        size_t i = 0;
        for (uint16_t character; x && i < count && (character = x[i]) <= UINT8_MAX; i++)
            y[i] = (uint8_t)character;
        if (i < count || !put(bridge, c.l, (size_t)d.i + done, count, y))
            return BULK_REFUSED;
    }
    return e.i;
}

/* From `b` up to `c`, with `d`. */
BULK(fill_part)
{
    Room pattern, room;
    const size_t width = a.l ? a.l->class->element_size : 1;
    if (!holds(a.l, b.i, (int64_t)c.i - b.i, width))
        return BULK_REFUSED;
    const uint64_t mask = UINT64_MAX >> (64 - 8 * width);
    for (size_t i = 0; i < COUNT_OF(pattern.words); i++)
        pattern.words[i] = (d.bits & mask) * (UINT64_MAX / mask);
    const size_t end = (size_t)c.i * width;
    for (size_t at = (size_t)b.i * width; at < end; at += PIECE) {
        const size_t count = MIN(end - at, PIECE);
        if (!put(bridge, a.l, at, count,
                 memmove(place_for(bridge, a.l, at, &room), &pattern, count)))
            return BULK_REFUSED;
    }
    return 0;
}

BULK(fill)
{
    return fill_part(bridge, a, (Slot){0}, (Slot){.i = a.l ? array_length(a.l) : 0}, b, b);
}

Bulk *const bulk_routines[] = {[BULK_EQUALS] = equals,
                               [BULK_COMPARE] = compare,
                               [BULK_MISMATCH] = mismatch,
                               [BULK_MISMATCH_AT] = mismatch_at,
                               [BULK_FIND_CHARACTER] = find_character,
                               [BULK_FIND_TEXT] = find_text,
                               [BULK_HASH] = hash,
                               [BULK_HAS_NEGATIVES] = has_negatives,
                               [BULK_INFLATE] = inflate,
                               [BULK_COMPRESS] = compress,
                               [BULK_FILL] = fill,
                               [BULK_FILL_PART] = fill_part};
