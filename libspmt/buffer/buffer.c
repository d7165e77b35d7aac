/* The dependence buffer while a child runs: its lines, and the slow paths of every access. */
#include "libspmt/buffer/buffer.h"

#include <stdlib.h>
#include <string.h>

#include "libspmt/platform/pages.h"

/* The index starts small, since most children touch little, and grows to stay half empty. */
enum { FIRST_SLOTS = 256, INDEX_GROWTH = 4 };

/* No access comes within a line of this, the top of the address space. */
#define NO_ADDRESS (UINTPTR_MAX - SPMT_LINE_BYTES + 1)

static size_t most_slots(size_t lines)
{
    size_t slots = FIRST_SLOTS;
    while (slots < 2 * lines)
        slots *= INDEX_GROWTH;
    return slots;
}

/* The three arrays follow one another. */
static size_t reserved_bytes(size_t lines)
{
    return (lines + 1) * (sizeof(spmt_line) + sizeof(Annex)) + most_slots(lines) * sizeof(uint32_t);
}

spmt_buffer *spmt_buffer_create(size_t lines)
{
    Buffer *const buffer = lines <= SPMT_MOST_BUFFER_LINES ? malloc(sizeof *buffer) : NULL;
    char *const pages = buffer ? pages_reserve(reserved_bytes(lines)) : NULL;
    if (!pages) {
        free(buffer);
        return NULL;
    }
    *buffer = (Buffer){.open.lines = pages, .capacity = lines, .limit = lines};
    buffer->annexes = (Annex *)buffer_line(buffer, lines + 1);
    buffer->open.index = (uint32_t *)(buffer->annexes + lines + 1);
    spmt_buffer_clear(&buffer->open);
    return &buffer->open;
}

void spmt_buffer_destroy(spmt_buffer *buffer)
{
    if (buffer)
        pages_release(buffer->lines, reserved_bytes(buffer_of(buffer)->capacity));
    free(buffer);
}

static void empty_index(Buffer *buffer, size_t slots)
{
    memset(buffer->open.index, 0, slots * sizeof *buffer->open.index);
    buffer->open.index_mask = slots - 1;
}

void spmt_buffer_clear(spmt_buffer *buffer)
{
    buffer_close(buffer_of(buffer));
    buffer_line(buffer_of(buffer), 0)->address = NO_ADDRESS;
    empty_index(buffer_of(buffer), FIRST_SLOTS);
    AO_store(&buffer_of(buffer)->count, 1);
}

void buffer_close(Buffer *buffer)
{
    if (buffer_count(buffer) > buffer->most_used)
        buffer->most_used = buffer_count(buffer);
    AO_store(&buffer->count, 0);
}

size_t buffer_resident_bytes(const Buffer *buffer)
{
    const size_t count = buffer_count(buffer);
    return (count > buffer->most_used ? count : buffer->most_used) * sizeof(spmt_line);
}

void buffer_discard(Buffer *buffer)
{
    pages_discard(buffer->open.lines, reserved_bytes(buffer->capacity));
    buffer->most_used = 0;
}

static uint32_t *slot_of(const Buffer *buffer, uintptr_t address)
{
    return &buffer->open.index[address / SPMT_LINE_BYTES & buffer->open.index_mask];
}

static void put_first(Buffer *buffer, spmt_line *line)
{
    uint32_t *const slot = slot_of(buffer, line->address);
    line->next = *slot;
    *slot = (uint32_t)((char *)line - buffer->open.lines);
}

static __attribute__((noinline)) void grow_index(Buffer *buffer)
{
    empty_index(buffer, (buffer->open.index_mask + 1) * INDEX_GROWTH);
    for (size_t number = 1; number < buffer_count(buffer); number++)
        put_first(buffer, buffer_line(buffer, number));
}

static inline spmt_line *add_line(Buffer *buffer, uintptr_t address)
{
    const size_t count = buffer_count(buffer);
    if (count > buffer->limit)
        return NULL;
    if (2 * count > buffer->open.index_mask + 1)
        grow_index(buffer);
    spmt_line *const line = buffer_line(buffer, count);
    memset(line, 0, offsetof(spmt_line, data));
    line->address = address;
    put_first(buffer, line);
    /* Release: a collector that suspends us must not count the line before it is blank. */
    AO_store_release(&buffer->count, count + 1);
    return line;
}

static uintptr_t line_address(const void *byte)
{
    return (uintptr_t)byte & ~(uintptr_t)(SPMT_LINE_BYTES - 1);
}

/* Also puts the line where the fast paths look. */
static inline spmt_line *find_line(Buffer *buffer, const void *byte)
{
    const uintptr_t address = line_address(byte);
    for (uint32_t *link = slot_of(buffer, address); *link;) {
        spmt_line *const line = (spmt_line *)(void *)(buffer->open.lines + *link);
        if (line->address == address) {
            *link = line->next;
            put_first(buffer, line);
            return line;
        }
        link = &line->next;
    }
    return NULL;
}

/* NULL if the buffer is full. */
static inline spmt_line *line_at(Buffer *buffer, const void *byte)
{
    spmt_line *const line = find_line(buffer, byte);
    return line ? line : add_line(buffer, line_address(byte));
}

static size_t offset_of(const void *address)
{
    return (uintptr_t)address % SPMT_LINE_BYTES;
}

/* For 1 to 64 bytes within one line. */
static uint64_t mask_of(const void *address, size_t bytes)
{
    return UINT64_MAX >> (SPMT_LINE_BYTES - bytes) << offset_of(address);
}

static void *view_of(spmt_line *line, const void *address)
{
    return (char *)line->data + offset_of(address);
}

/* This comes before the data, so that a collector never misses a reference on its way in. */
static void mark_references(spmt_line *line, const void *address, size_t bytes)
{
    const size_t words = bytes / sizeof(void *);
    line->references |= (uint8_t)(((1U << words) - 1) << offset_of(address) / sizeof(void *));
    AO_compiler_barrier();
}

void copy_masked(void *to, const void *from, uint64_t mask)
{
    while (mask) {
        const unsigned offset = (unsigned)__builtin_ctzll(mask);
        const uint64_t run = mask >> offset;
        size_t width = 8;
        while (offset % width || ~run & ((1U << width) - 1))
            width /= 2;
        spmt_poke((char *)to + offset, width, spmt_peek((const char *)from + offset, width));
        mask &= ~(((UINT64_C(1) << width) - 1) << offset);
    }
}

static Annex *annex_for(Buffer *buffer, spmt_line *line)
{
    Annex *const annex = line_annex(buffer, line);
    if (!line->has_annex) {
        annex->saved = annex->deferred = 0;
        AO_compiler_barrier();
        line->has_annex = true;
    }
    return annex;
}

/* Makes the bytes known, for a collector's sake before their values arrive. Inherited ones are in
 * `data` already. */
static bool read_bytes(Buffer *buffer, spmt_line *line, uint64_t mask)
{
    if (line_deferred(buffer, line) & mask)
        return false;
    const uint64_t missing = mask & ~(line->known | line->promised);
    line->known |= mask;
    AO_compiler_barrier();
    copy_masked(line->data, (const void *)line->address, missing);
    return true;
}

/* Keeps what was read from bytes that are about to be overwritten. */
static void save_reads(Buffer *buffer, spmt_line *line, uint64_t mask)
{
    const uint64_t unsaved = line->known & ~line->written & mask;
    if (unsaved) {
        Annex *const annex = annex_for(buffer, line);
        copy_masked(annex->first, line->data, unsaved);
        annex->saved |= unsaved;
        AO_compiler_barrier();
    }
}

static void prepare_write(Buffer *buffer, spmt_line *line, uint64_t mask)
{
    save_reads(buffer, line, mask);
    line->known |= mask;
    line->written |= mask;
}

bool spmt_buffer_load_slowly(spmt_buffer *buffer, const void *address, size_t width,
                             bool is_reference, uint64_t *bits)
{
    spmt_line *const line = line_at(buffer_of(buffer), address);
    *bits = 0;
    if (!line)
        return false;
    if (is_reference)
        mark_references(line, address, sizeof(void *));
    const uint64_t mask = mask_of(address, width);
    if (!((line->known | line->promised) & mask)) {
        *bits = spmt_peek(address, width);
        spmt_poke(view_of(line, address), width, *bits);
        line->known |= mask;
        return true;
    }
    if (!read_bytes(buffer_of(buffer), line, mask))
        return false;
    *bits = spmt_peek(view_of(line, address), width);
    return true;
}

bool spmt_buffer_store_slowly(spmt_buffer *buffer, void *address, size_t width, bool is_reference,
                              uint64_t bits)
{
    spmt_line *const line = line_at(buffer_of(buffer), address);
    if (!line)
        return false;
    if (is_reference)
        mark_references(line, address, sizeof(void *));
    prepare_write(buffer_of(buffer), line, mask_of(address, width));
    spmt_poke(view_of(line, address), width, bits);
    return true;
}

/* How many of `bytes` from `address` on lie in its line. */
static size_t piece_at(const char *address, size_t bytes)
{
    const size_t room = SPMT_LINE_BYTES - offset_of(address);
    return bytes < room ? bytes : room;
}

/* Gives a range its lines, and with `is_read`, its values. */
static bool prepare_range(Buffer *buffer, const char *address, size_t bytes, bool is_read,
                          bool are_references)
{
    for (size_t piece; bytes; address += piece, bytes -= piece) {
        piece = piece_at(address, bytes);
        spmt_line *const line = line_at(buffer, address);
        if (line && are_references && is_read)
            mark_references(line, address, piece);
        if (!line || (is_read && !read_bytes(buffer, line, mask_of(address, piece))))
            return false;
    }
    return true;
}

/* Both ends lie within one line each, which the buffer has. */
static void copy_piece(Buffer *buffer, char *to, const char *from, size_t bytes, unsigned flags)
{
    if (!(flags & SPMT_COPY_FROM_PRIVATE))
        from = view_of(line_at(buffer, from), from);
    if (!(flags & SPMT_COPY_TO_PRIVATE)) {
        spmt_line *const line = line_at(buffer, to);
        if (flags & SPMT_COPY_REFERENCES)
            mark_references(line, to, bytes);
        prepare_write(buffer, line, mask_of(to, bytes));
        to = view_of(line, to);
    }
    memmove(to, from, bytes);
}

bool spmt_buffer_copy(spmt_buffer *open, void *to, const void *from, size_t bytes, unsigned flags)
{
    Buffer *const buffer = buffer_of(open);
    const bool references = flags & SPMT_COPY_REFERENCES;
    const bool from_shared = !(flags & SPMT_COPY_FROM_PRIVATE);
    const bool to_shared = !(flags & SPMT_COPY_TO_PRIVATE);
    if (!from_shared && !to_shared) {
        memmove(to, from, bytes);
        return true;
    }
    if (bytes / SPMT_LINE_BYTES > buffer->limit ||
        (from_shared && !prepare_range(buffer, from, bytes, true, references)) ||
        (to_shared && !prepare_range(buffer, to, bytes, false, references)))
        return false;

    const bool is_backward = (uintptr_t)to - (uintptr_t)from < bytes;
    for (size_t done = 0, piece; done < bytes; done += piece) {
        size_t start = done;
        if (is_backward) {
            const size_t end = bytes - done;
            const size_t in_to = offset_of((char *)to + end - 1) + 1;
            const size_t in_from = offset_of((const char *)from + end - 1) + 1;
            piece = in_to < in_from ? in_to : in_from;
            piece = piece < end ? piece : end;
            start = end - piece;
        } else {
            piece = piece_at((char *)to + done, piece_at((const char *)from + done, bytes - done));
        }
        copy_piece(buffer, (char *)to + start, (const char *)from + start, piece, flags);
    }
    return true;
}

bool buffer_defer(Buffer *buffer, const void *address, size_t width)
{
    spmt_line *const line = line_at(buffer, address);
    if (!line)
        return false;
    const uint64_t mask = mask_of(address, width);
    save_reads(buffer, line, mask);
    annex_for(buffer, line)->deferred |= mask;
    line->promised |= mask;
    line->known &= ~mask;
    line->written &= ~mask;
    return true;
}

bool buffer_is_deferred(Buffer *buffer, const void *address, size_t width)
{
    const spmt_line *const line = find_line(buffer, address);
    return line && !(mask_of(address, width) & ~line_deferred(buffer, line));
}

bool buffer_has_written(Buffer *buffer, const void *address, size_t width)
{
    const spmt_line *const line = find_line(buffer, address);
    return line && line->written & mask_of(address, width);
}

void buffer_inherit(Buffer *heir, const Buffer *buffer, bool also_promised)
{
    for (size_t number = 1; number < buffer_count(buffer); number++) {
        const spmt_line *const line = buffer_line(buffer, number);
        const uint64_t promised = line->written | (also_promised ? line->promised : 0);
        const uint64_t deferred = line_deferred(buffer, line) & promised;
        spmt_line *const copy = promised ? add_line(heir, line->address) : NULL;
        if (!copy)
            continue;
        memcpy(copy->data, line->data, sizeof copy->data);
        copy->references = line->references;
        copy->promised = promised;
        if (deferred)
            annex_for(heir, copy)->deferred = deferred;
    }
}

void buffer_visit(const Buffer *buffer, const spmt_root_visitor *visitor)
{
    for (size_t number = 1; number < buffer_count(buffer); number++) {
        const spmt_line *const line = buffer_line(buffer, number);
        const uint64_t held = (line->known | line->promised) & ~line_deferred(buffer, line);
        const uint64_t saved = line->has_annex ? line_annex(buffer, line)->saved : 0;
        for (unsigned words = line->references; words; words &= words - 1) {
            const unsigned word = (unsigned)__builtin_ctz(words);
            if (held >> 8 * word & 1)
                visitor->reference((void *)line->data[word], visitor->context);
            if (saved >> 8 * word & 1)
                visitor->reference((void *)line_annex(buffer, line)->first[word], visitor->context);
        }
    }
}
