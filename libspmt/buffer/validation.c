/* The dependence buffer at the join: validation by value, and the commit. */
#include "libspmt/buffer/buffer.h"
#include "libspmt/platform/compare.h"

/* A line was last in its worker's cache, and the memory that it stands for may be anywhere. */
static inline void look_ahead(const spmt_line *line, size_t lines_left)
{
    enum { FAR = 4 * PREFETCH_DISTANCE };
    if (lines_left > FAR) {
        __builtin_prefetch(line + FAR);
        __builtin_prefetch(line[FAR].data + 3);
    }
    if (lines_left > PREFETCH_DISTANCE)
        __builtin_prefetch((const void *)line[PREFETCH_DISTANCE].address);
}

static inline bool compare_lines(const Buffer *buffer, size_t first, size_t end,
                                 bool skip_inherited)
{
    if (end > buffer_count(buffer))
        end = buffer_count(buffer);
    for (size_t number = first ? first : 1; number < end; number++) {
        const spmt_line *const line = buffer_line(buffer, number);
        look_ahead(line, end - number);

        const void *const memory = (const void *)line->address;
        const uint64_t counted = skip_inherited ? ~line->promised : UINT64_MAX;
        const uint64_t read = line->known & ~line->written & counted;
        if (read && !line_matches(memory, line->data, read))
            return false;
        if (line->has_annex) {
            const Annex *const annex = line_annex(buffer, line);
            if (annex->saved & counted &&
                !line_matches(memory, annex->first, annex->saved & counted))
                return false;
        }
    }
    return true;
}

typedef struct Inspection {
    const Buffer *buffer;
    size_t first, end;
    bool skip_inherited;
} Inspection;

static bool inspect_reads(void *argument)
{
    const Inspection *const it = argument;
    return compare_lines(it->buffer, it->first, it->end, it->skip_inherited);
}

/* A line that has been unmapped does not match. */
static inline bool lines_match(const Buffer *buffer, size_t first, size_t end, bool skip_inherited)
{
    if (!buffer->host)
        return compare_lines(buffer, first, end, skip_inherited);
    Inspection inspection = {buffer, first, end, skip_inherited};
    return buffer->host->guard(inspect_reads, &inspection, buffer->host->context);
}

/* Stores again, unchanged, one byte of each page: a byte that the commit is about to replace. */
static bool inspect_stores(void *argument)
{
    enum { SMALLEST_PAGE = 4096 };
    const Buffer *const buffer = argument;
    uintptr_t last_page = UINTPTR_MAX;
    for (size_t number = 1; number < buffer_count(buffer); number++) {
        const spmt_line *const line = buffer_line(buffer, number);
        look_ahead(line, buffer_count(buffer) - number);
        const uint64_t stored = line->written | line_deferred(buffer, line);
        if (stored && line->address / SMALLEST_PAGE != last_page) {
            last_page = line->address / SMALLEST_PAGE;
            char *const byte = (char *)line->address + __builtin_ctzll(stored);
            spmt_poke(byte, 1, spmt_peek(byte, 1));
        }
    }
    return true;
}

bool buffer_can_commit(const Buffer *buffer)
{
    return !buffer->host ||
           buffer->host->guard(inspect_stores, (void *)buffer, buffer->host->context);
}

bool buffer_is_stale(const Buffer *buffer)
{
    return !lines_match(buffer, 0, SIZE_MAX, true);
}

static bool bytes_match(const Buffer *buffer, const spmt_line *line, uint64_t mask)
{
    const void *const memory = (const void *)line->address;
    const Annex *const annex = line_annex(buffer, line);
    return line_matches(memory, line->data, line->known & ~line->written & mask) &&
           (!line->has_annex || line_matches(memory, annex->first, annex->saved & mask));
}

const void *buffer_first_conflict(const Buffer *buffer, bool skip_inherited)
{
    for (size_t number = 1; number < buffer_count(buffer); number++) {
        if (lines_match(buffer, number, number + 1, skip_inherited))
            continue;
        const spmt_line *const line = buffer_line(buffer, number);
        const char *const memory = (const char *)line->address;
        if (buffer->host) /* It may be unmapped. */
            return memory + __builtin_ctzll(line->known | UINT64_C(1) << 63);
        for (size_t byte = 0; byte < SPMT_LINE_BYTES; byte++) {
            if (!bytes_match(buffer, line,
                             UINT64_C(1) << byte & ~(skip_inherited ? line->promised : 0)))
                return memory + byte;
        }
    }
    return NULL;
}

size_t buffer_conflicts(const Buffer *buffer, Word *words, size_t most)
{
    size_t count = 0;
    for (size_t number = 1; number < buffer_count(buffer) && count < most; number++) {
        const spmt_line *const line = buffer_line(buffer, number);
        if (bytes_match(buffer, line, UINT64_MAX))
            continue;
        for (size_t byte = 0, width; byte < SPMT_LINE_BYTES && count < most; byte += width) {
            words[count] = line_word(line, byte);
            width = word_bytes(words[count]);
            count += !bytes_match(buffer, line, ((UINT64_C(1) << width) - 1) << byte);
        }
    }
    return count;
}

bool buffer_is_valid(const Buffer *buffer)
{
    return lines_match(buffer, 0, SIZE_MAX, false);
}

void buffer_commit(const Buffer *buffer)
{
    for (size_t number = 1; number < buffer_count(buffer); number++) {
        const spmt_line *const line = buffer_line(buffer, number);
        if (line->written)
            copy_masked((void *)line->address, line->data, line->written);
    }
}
