/* The dependence buffer while a child runs: its lines, and the slow paths of every access. */
#include "libspmt/buffer/buffer.h"

#include <stdlib.h>
#include <string.h>

#include "libspmt/platform/pages.h"

/* The index starts small, since most children touch little, and grows to stay half empty. */
enum { FIRST_SLOTS = 256, INDEX_GROWTH = 8 };

static size_t most_slots(size_t lines)
{
    size_t slots = FIRST_SLOTS;
    while (slots < 2 * lines)
        slots *= INDEX_GROWTH;
    return slots;
}

static size_t line_bytes(const Buffer *buffer)
{
    return (buffer->capacity + 1) * sizeof(spmt_line);
}

static size_t annex_bytes(const Buffer *buffer)
{
    return (buffer->capacity + 1) * sizeof(Annex);
}

static size_t index_bytes(const Buffer *buffer)
{
    return most_slots(buffer->capacity) * sizeof(uint32_t);
}

Buffer *buffer_create(size_t lines)
{
    Buffer *const buffer = lines <= SPMT_MOST_BUFFER_LINES ? malloc(sizeof *buffer) : NULL;
    if (!buffer)
        return NULL;
    *buffer = (Buffer){.capacity = lines, .limit = lines};
    buffer->open.lines = pages_reserve_for_growth(line_bytes(buffer));
    buffer->annexes = pages_reserve_for_growth(annex_bytes(buffer));
    buffer->open.index = pages_reserve(index_bytes(buffer));
    if (!buffer->open.lines || !buffer->annexes || !buffer->open.index) {
        buffer_destroy(buffer);
        return NULL;
    }
    spmt_buffer_clear(&buffer->open);
    return buffer;
}

void buffer_destroy(Buffer *buffer)
{
    if (!buffer)
        return;
    pages_release(buffer->open.lines, line_bytes(buffer));
    pages_release(buffer->annexes, annex_bytes(buffer));
    pages_release(buffer->open.index, index_bytes(buffer));
    free(buffer);
}

static void empty_index(Buffer *buffer, size_t slots)
{
    memset(buffer->open.index, 0, slots * sizeof *buffer->open.index);
    buffer->open.index_mask = slots - 1;
}

static void empty_ranges(Buffer *buffer)
{
    if (buffer->has_ranges)
        memset(buffer->ranged.ranges, 0, sizeof buffer->ranged.ranges);
    buffer->has_ranges = false;
}

void spmt_buffer_clear(spmt_buffer *buffer)
{
    empty_ranges(buffer_of(buffer));
    buffer_close(buffer_of(buffer));
    /* No program has business in our own memory, whereas p[-1] reaches even the last address. */
    buffer_line(buffer_of(buffer), 0)->address = (uintptr_t)buffer->lines;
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
    pages_discard(buffer->open.lines, line_bytes(buffer));
    pages_discard(buffer->annexes, annex_bytes(buffer));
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
    __builtin_prefetch(line + PREFETCH_DISTANCE, 1);
    __builtin_prefetch((const char *)address + 2 * SPMT_LINE_BYTES);
    __builtin_prefetch((const char *)address + 4 * SPMT_LINE_BYTES);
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

spmt_line *spmt_buffer_find_line(spmt_buffer *buffer, const void *address)
{
    return line_at(buffer_of(buffer), address);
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
    if (mask == UINT64_MAX) {
#pragma GCC unroll 8
        for (size_t offset = 0; offset < SPMT_LINE_BYTES; offset += 8)
            spmt_poke((char *)to + offset, 8, spmt_peek((const char *)from + offset, 8));
        return;
    }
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

bool spmt_buffer_fill(spmt_buffer *buffer, spmt_line *line, const void *address, size_t width,
                      bool is_reference)
{
    if (is_reference)
        mark_references(line, address, sizeof(void *));
    return read_bytes(buffer_of(buffer), line, mask_of(address, width));
}

/* The bytes are within one word, and all of it can be saved unless a part has been already. */
void spmt_buffer_save(spmt_buffer *buffer, spmt_line *line, uint64_t mask)
{
    Annex *const annex = annex_for(buffer_of(buffer), line);
    const unsigned word = (unsigned)__builtin_ctzll(mask) / 8;
    if (annex->saved >> 8 * word & 0xff) {
        save_reads(buffer_of(buffer), line, mask);
        return;
    }
    annex->first[word] = line->data[word];
    AO_compiler_barrier();
    annex->saved |= line->known & ~line->written & mask;
    AO_compiler_barrier();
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

/* A grandchild may be reading a private array, and must never see half of a reference. */
static void move(void *to, const void *from, size_t bytes, unsigned flags)
{
    if (!(flags & SPMT_COPY_REFERENCES)) {
        memmove(to, from, bytes);
        return;
    }
    const bool is_backward = (uintptr_t)to - (uintptr_t)from < bytes;
    for (size_t done = 0; done < bytes; done += sizeof(void *)) {
        const size_t at = is_backward ? bytes - sizeof(void *) - done : done;
        spmt_poke((char *)to + at, sizeof(void *),
                  spmt_peek((const char *)from + at, sizeof(void *)));
    }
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
    move(to, from, bytes, flags);
}

bool spmt_buffer_copy(spmt_buffer *open, void *to, const void *from, size_t bytes, unsigned flags)
{
    Buffer *const buffer = buffer_of(open);
    const bool references = flags & SPMT_COPY_REFERENCES;
    const bool from_shared = !(flags & SPMT_COPY_FROM_PRIVATE);
    const bool to_shared = !(flags & SPMT_COPY_TO_PRIVATE);
    if (!from_shared && !to_shared) {
        move(to, from, bytes, flags);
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

/* The bytes of the line that lie from `low` up to `high`. */
static uint64_t mask_between(uintptr_t line, uintptr_t low, uintptr_t high)
{
    low = low > line ? low : line;
    high = high < line + SPMT_LINE_BYTES ? high : line + SPMT_LINE_BYTES;
    return low < high ? mask_of((const void *)low, high - low) : 0;
}

/* Gives the bytes of the line that a range may cover. For stores, what has been read is saved now,
 * and is then like an inherited byte that needs no log, so that a store finds nothing to save. */
static uint64_t prepare_for_range(Buffer *buffer, spmt_line *line, bool is_store, uint64_t wanted)
{
    if (is_store) {
        save_reads(buffer, line, UINT64_MAX);
        line->promised |= line->known & ~line->written;
        AO_compiler_barrier();
        line->known = line->written;
        return UINT64_MAX;
    }
    const uint64_t deferred = line_deferred(buffer, line);
    const uint64_t held = (line->known | line_read(buffer, line)) & ~deferred;
    if (wanted & ~held & ~deferred)
        read_bytes(buffer, line, wanted & ~held & ~deferred);
    return held | (wanted & ~deferred);
}

/* How many bits in a row are set, from the lowest or the highest. */
static unsigned run_of(uint64_t mask, bool is_from_top)
{
    return !~mask ? 64 : (unsigned)(is_from_top ? __builtin_clzll(~mask) : __builtin_ctzll(~mask));
}

/* A loop that has run off the end of its range gets one twice as long, of what the buffer has. */
void spmt_buffer_open_range(spmt_buffer *open, bool is_store, unsigned number, const void *address,
                            size_t width, ptrdiff_t ahead)
{
    Buffer *const buffer = buffer_of(open);
    spmt_range *const range = &buffer->ranged.ranges[is_store][number];
    spmt_line *const first = spmt_buffer_line(open, address);
    /* A loop of unknown length gets none for bytes that it is the first to read. */
    if (!first || (!ahead && (spmt_range_line(open, is_store, number, address) ||
                              (!is_store && !(first->known >> offset_of(address) >> width)))))
        return;
    const uintptr_t at = (uintptr_t)address, offset = offset_of(address);
    const bool is_down = ahead < 0;
    size_t sure = is_down ? -(size_t)ahead : (size_t)ahead;
    sure = sure < SPMT_RANGE_BYTES ? sure : SPMT_RANGE_BYTES;
    const uintptr_t low = is_down ? at - sure : at, high = at + width + (is_down ? 0 : sure);
    const size_t hoped = !ahead && at == range->start + range->bytes ? 2 * range->bytes : 0;

    uint64_t held =
        prepare_for_range(buffer, first, is_store, mask_between(at - offset, low, high));
    uintptr_t start = at + 1 - run_of(held << (63 - offset), true);
    uintptr_t end = at + run_of(held >> offset, false);
    const intptr_t step = is_down ? -SPMT_LINE_BYTES : SPMT_LINE_BYTES;
    intptr_t stride = 0;
    for (spmt_line *line = first, *next;
         is_down ? start == line->address : end == line->address + SPMT_LINE_BYTES; line = next) {
        const char *const beyond = (const char *)line->address + step;
        const uint64_t wanted = mask_between((uintptr_t)beyond, low, high);
        next = wanted                                            ? line_at(buffer, beyond)
               : end - at < hoped && end - at < SPMT_RANGE_BYTES ? find_line(buffer, beyond)
                                                                 : NULL;
        if (!next || (stride && (char *)next - (char *)line != stride))
            break;
        stride = (char *)next - (char *)line;
        held = prepare_for_range(buffer, next, is_store, wanted);
        start -= is_down ? run_of(held, true) : 0;
        end += is_down ? 0 : run_of(held, false);
    }
    /* With whole words, an access of any width that starts in the range ends in it. */
    start = (start + 7) / 8 * 8;
    end = end / 8 * 8;
    const uintptr_t upward = (uintptr_t)(is_down ? -stride : stride);
    *range = (spmt_range){start, start < end ? end - start : 0,
                          (uintptr_t)first - at / SPMT_LINE_BYTES * upward, upward};
    buffer->has_ranges = true;
}

bool buffer_defer(Buffer *buffer, const void *address, size_t width)
{
    spmt_line *const line = line_at(buffer, address);
    if (!line)
        return false;
    const uint64_t mask = mask_of(address, width);
    empty_ranges(buffer);
    save_reads(buffer, line, mask);
    annex_for(buffer, line)->deferred |= mask;
    line->promised |= mask;
    line->known &= ~mask;
    line->written &= ~mask;
    return true;
}

bool buffer_awaits(Buffer *buffer, const void *address, size_t width)
{
    const spmt_line *const line = find_line(buffer, address);
    const uint64_t mask = mask_of(address, width);
    return line && line_deferred(buffer, line) & mask && !(line->written & mask);
}

bool buffer_has_written(Buffer *buffer, const void *address, size_t width)
{
    const spmt_line *const line = find_line(buffer, address);
    return line && line->written & mask_of(address, width);
}

bool buffer_has_stores(const Buffer *buffer)
{
    for (size_t number = 1; number < buffer_count(buffer); number++) {
        if (buffer_line(buffer, number)->written)
            return true;
    }
    return false;
}

bool buffer_has_read(Buffer *buffer, Word word)
{
    const void *const address = word_address(word);
    const spmt_line *const line = find_line(buffer, address);
    return line && line_read(buffer, line) & mask_of(address, word_bytes(word)) &&
           line_word(line, offset_of(address)) == word;
}

void buffer_promise(Buffer *buffer, Word word, uint64_t value)
{
    const void *const address = word_address(word);
    const uint64_t mask = mask_of(address, word_bytes(word));
    spmt_line *const line = line_at(buffer, address);
    if (!line || (line->known | line->promised) & mask)
        return;
    if (word_bytes(word) == sizeof(void *))
        mark_references(line, address, sizeof(void *));
    spmt_poke(view_of(line, address), word_bytes(word), value);
    line->promised |= mask;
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

void buffer_disown(Buffer *buffer)
{
    empty_ranges(buffer);
    for (size_t number = 1; number < buffer_count(buffer); number++) {
        spmt_line *const line = buffer_line(buffer, number);
        if (line->has_annex) {
            line_annex(buffer, line)->deferred = line_deferred(buffer, line);
            line_annex(buffer, line)->saved = 0;
        }
        line->promised |= line->written;
        AO_compiler_barrier();
        line->known = line->written = 0;
    }
}

/* Once for each run of bytes. */
static void visit_bytes(const spmt_line *line, uint64_t mask, const spmt_root_visitor *visitor)
{
    for (uint64_t starts = mask & ~(mask << 1); starts && visitor->interior; starts &= starts - 1)
        visitor->interior((char *)line->address + __builtin_ctzll(starts), visitor->context);
}

void buffer_visit(const Buffer *buffer, bool is_adrift, const spmt_root_visitor *visitor)
{
    for (size_t number = 1; number < buffer_count(buffer); number++) {
        const spmt_line *const line = buffer_line(buffer, number);
        const uint64_t held = (line->known | line->promised) & ~line_deferred(buffer, line);
        const uint64_t saved = line->has_annex ? line_annex(buffer, line)->saved : 0;
        visit_bytes(line, line->promised | (is_adrift ? line->known : line->written), visitor);
        for (unsigned words = line->references; words; words &= words - 1) {
            const unsigned word = (unsigned)__builtin_ctz(words);
            if (held >> 8 * word & 1)
                visitor->reference((void *)line->data[word], visitor->context);
            if (saved >> 8 * word & 1)
                visitor->reference((void *)line_annex(buffer, line)->first[word], visitor->context);
        }
    }
}

void buffer_visit_stores(const Buffer *buffer, const spmt_root_visitor *visitor)
{
    for (size_t number = 1; number < buffer_count(buffer); number++) {
        const spmt_line *const line = buffer_line(buffer, number);
        for (unsigned words = line->references; words; words &= words - 1) {
            const unsigned word = (unsigned)__builtin_ctz(words);
            if (line->written >> 8 * word & 1)
                visitor->reference((void *)line->data[word], visitor->context);
        }
    }
}
