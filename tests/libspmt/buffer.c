/* The dependence buffer against a model that keeps four plain arrays of bytes. */
#include <spmt/buffer.h>
#include <spmt/spmt.h>

#include <string.h>

#include "libspmt/buffer/buffer.h"
#include "tests/support/property.h"
#include "tests/support/suite.h"

/* The regions are so far apart that their lines share hash chains. */
enum { REGION = 4 * SPMT_LINE_BYTES, REGIONS = 3, APART = 256 * SPMT_LINE_BYTES };
enum { BYTES = REGIONS * REGION, ALL_LINES = BYTES / SPMT_LINE_BYTES };

static _Alignas(SPMT_LINE_BYTES) uint8_t memory[REGIONS][APART];
static spmt_buffer *buffer;
static bool may_refuse;

static struct {
    uint8_t memory[BYTES], view[BYTES], first[BYTES];
    bool is_read[BYTES], is_written[BYTES];
} model;

static uint8_t *address_of(size_t index)
{
    return &memory[index / REGION][index % REGION];
}

static void model_read(size_t index, size_t count, uint8_t *to)
{
    for (size_t i = index; i < index + count; i++) {
        if (!model.is_read[i] && !model.is_written[i]) {
            model.is_read[i] = true;
            model.view[i] = model.first[i] = model.memory[i];
        }
        *to++ = model.view[i];
    }
}

static void model_write(size_t index, size_t count, const uint8_t *from)
{
    memcpy(&model.view[index], from, count);
    memset(&model.is_written[index], true, count);
}

static bool model_is_valid(void)
{
    for (size_t i = 0; i < BYTES; i++) {
        if (model.is_read[i] && model.first[i] != model.memory[i])
            return false;
    }
    return true;
}

static void set_memory(size_t index, uint8_t value)
{
    *address_of(index) = model.memory[index] = value;
}

/* Mostly within a few words, so that accesses overlap. */
static size_t choose_place(size_t width)
{
    return (choose(2) ? choose(BYTES) : choose(24)) / width * width;
}

static void choose_bytes(uint8_t *bytes, size_t count)
{
    const uint32_t first = choose(256);
    for (size_t i = 0; i < count; i++)
        bytes[i] = (uint8_t)(first + i);
}

static const char *refused(void)
{
    return may_refuse ? NULL : "a buffer with room refuses nothing";
}

static const char *try_load(void)
{
    const size_t width = (size_t)1 << choose(4), index = choose_place(width);
    uint64_t bits, expected;
    narrate("load %zu at %zu", width, index);
    if (!spmt_buffer_load(buffer, address_of(index), width, width == 8 && choose(2), &bits))
        return refused();
    model_read(index, width, (uint8_t *)&expected);
    return bits == spmt_peek(&expected, width) ? NULL : "a load gives the child's view";
}

static const char *try_store(void)
{
    const size_t width = (size_t)1 << choose(4), index = choose_place(width);
    uint64_t bytes;
    choose_bytes((uint8_t *)&bytes, sizeof bytes);
    narrate("store %zu at %zu", width, index);
    if (!spmt_buffer_store(buffer, address_of(index), width, width == 8 && choose(2),
                           spmt_peek(&bytes, width)))
        return refused();
    model_write(index, width, (uint8_t *)&bytes);
    return NULL;
}

static size_t choose_range(size_t count, size_t unit)
{
    return (choose(2) ? choose(REGIONS) * REGION : 0) + choose(REGION - count + 1) / unit * unit;
}

/* A copy that is refused may have read part of its source, so none is tried in a small buffer. */
static const char *try_copy(void)
{
    const unsigned flags = choose(3) | (choose(2) ? SPMT_COPY_REFERENCES : 0);
    const size_t unit = flags & SPMT_COPY_REFERENCES ? 8 : 1;
    const size_t count = choose(REGION) / unit * unit;
    const size_t to = choose_range(count, unit), from = choose_range(count, unit);
    _Alignas(8) uint8_t own[REGION], moved[REGION];
    choose_bytes(own, count);
    narrate("copy %zu from %zu to %zu, flags %u", count, from, to, flags);

    if (flags & SPMT_COPY_FROM_PRIVATE)
        memcpy(moved, own, count);
    else
        model_read(from, count, moved);
    if (!spmt_buffer_copy(buffer, flags & SPMT_COPY_TO_PRIVATE ? own : address_of(to),
                          flags & SPMT_COPY_FROM_PRIVATE ? own : address_of(from), count, flags))
        return refused();
    if (flags & SPMT_COPY_TO_PRIVATE)
        return memcmp(own, moved, count) == 0 ? NULL : "a copy reads the child's view";
    model_write(to, count, moved);
    return NULL;
}

/* As a twin's loop: it tries a range first, and opens one where that fails. */
static const char *try_loop(void)
{
    const size_t width = (size_t)1 << choose(4), turns = 1 + choose(40);
    const bool is_store = choose(2), is_down = choose(2), is_counted = !may_refuse && choose(2);
    const unsigned number = choose(2);
    size_t index = choose_place(width);
    narrate("%s loop of %zu, width %zu, from %zu, down %d, counted %d", is_store ? "store" : "load",
            turns, width, index, is_down, is_counted);
    const size_t room = (is_down ? index % REGION : REGION - width - index % REGION) / width;
    for (size_t left = turns < room ? turns : room;; left--, index += is_down ? -width : width) {
        uint8_t *const address = address_of(index);
        uint64_t bits = UINT64_C(0x0123456789abcdef) * (index + turns), expected = bits;
        if (!(is_store ? spmt_range_store(buffer, number, address, width, bits)
                       : spmt_range_load(buffer, number, address, width, &bits))) {
            if (!(is_store ? spmt_buffer_store(buffer, address, width, false, bits)
                           : spmt_buffer_load(buffer, address, width, false, &bits)))
                return refused();
            const ptrdiff_t ahead = is_counted ? (ptrdiff_t)(left * width) : 0;
            spmt_buffer_open_range(buffer, is_store, number, address, width,
                                   is_down ? -ahead : ahead);
        }
        if (is_store) {
            spmt_poke(&expected, width, bits);
            model_write(index, width, (uint8_t *)&expected);
        } else {
            model_read(index, width, (uint8_t *)&expected);
            if (bits != spmt_peek(&expected, width))
                return "a load from a range gives the child's view";
        }
        if (!left)
            return NULL;
    }
}

static const char *change_memory(void)
{
    const size_t index = choose_place(1);
    narrate("memory changes at %zu", index);
    set_memory(index, model.memory[index] ^ 1);
    return NULL;
}

static bool memory_matches(void)
{
    for (size_t i = 0; i < BYTES; i += REGION) {
        if (memcmp(address_of(i), &model.memory[i], REGION) != 0)
            return false;
    }
    return true;
}

/* Changing any one byte must matter exactly if it was read. */
static const char *check_read_set(void)
{
    for (size_t i = 0; i < BYTES; i++) {
        if (model.is_read[i])
            set_memory(i, model.first[i]);
    }
    for (size_t i = 0; i < BYTES; i++) {
        *address_of(i) ^= 0x80;
        const bool is_valid = buffer_is_valid(buffer_of(buffer));
        *address_of(i) ^= 0x80;
        if (is_valid == model.is_read[i])
            return "validation covers exactly the bytes read";
    }
    return NULL;
}

static const char *check_commit(void)
{
    for (size_t i = 0; i < BYTES; i++) {
        set_memory(i, ~model.view[i]);
        if (model.is_written[i])
            model.memory[i] = model.view[i];
    }
    buffer_commit(buffer_of(buffer));
    return memory_matches() ? NULL : "a commit writes exactly the bytes written";
}

static const char *run_one_child(void)
{
    static Property *const actions[] = {try_load, try_store, try_load,      try_store,
                                        try_loop, try_loop,  change_memory, try_copy};
    memset(&model, 0, sizeof model);
    for (size_t i = 0; i < BYTES; i++)
        set_memory(i, (uint8_t)(7 * i));
    while (choose_more(30)) {
        const char *const broken = actions[choose(may_refuse ? 7 : 8)]();
        if (broken)
            return broken;
        if (!memory_matches())
            return "memory is untouched before the commit";
        if (buffer_is_valid(buffer_of(buffer)) != model_is_valid())
            return "a buffer is valid exactly if memory holds the values first read";
    }
    const char *const broken = check_read_set();
    return broken ? broken : check_commit();
}

static const char *buffer_agrees_with_the_model(void)
{
    may_refuse = choose(4) == 3;
    buffer = (spmt_buffer *)buffer_create(may_refuse ? choose(ALL_LINES) : ALL_LINES);
    const char *broken = run_one_child();
    if (!broken && choose(2)) {
        narrate("clear");
        spmt_buffer_clear(buffer);
        broken = run_one_child();
    }
    buffer_destroy(buffer_of(buffer));
    return broken;
}

START_TEST(mixed_widths_overlaps_and_ranges_match_a_byte_array)
{
    check_property(buffer_agrees_with_the_model, 2000);
}
END_TEST

START_TEST(buffer_holds_just_its_lines_as_its_index_grows)
{
    enum { LINES = 5000 };
    static _Alignas(SPMT_LINE_BYTES) uint64_t wide[LINES + 1][SPMT_LINE_BYTES / 8];
    buffer = (spmt_buffer *)buffer_create(LINES);
    uint64_t stored = 0, loaded = 0, bits;
    while (spmt_buffer_store(buffer, wide[stored], 8, false, stored + 1))
        stored++;
    while (spmt_buffer_load(buffer, wide[loaded], 8, false, &bits) && bits == loaded + 1)
        loaded++;
    ck_assert(stored == LINES && loaded == LINES);

    ck_assert(!spmt_buffer_copy(buffer, &wide[LINES - 1][0], wide[0], 2 * sizeof *wide, 0));
    ck_assert(!spmt_buffer_copy(buffer, wide[0], wide[1], SIZE_MAX / 2, 0));
    buffer_commit(buffer_of(buffer));
    ck_assert(wide[0][0] == 1 && wide[LINES - 1][0] == LINES && wide[LINES][0] == 0);
    buffer_destroy(buffer_of(buffer));
    ck_assert_ptr_null(buffer_create(SPMT_MOST_BUFFER_LINES + 1));
}
END_TEST

START_TEST(one_range_covers_a_loop_until_a_value_in_it_is_deferred)
{
    enum { COUNT = SPMT_RANGE_BYTES / 8, DEFERRED = 100 };
    static _Alignas(SPMT_LINE_BYTES) uint64_t array[COUNT + 1];
    buffer = (spmt_buffer *)buffer_create(COUNT);
    uint64_t bits;
    for (int is_down = 0; is_down < 2; is_down++) {
        spmt_buffer_clear(buffer);
        ck_assert(!spmt_range_load(buffer, 0, &array[1], 8, &bits));
        const ptrdiff_t ahead = (is_down ? -8 : 8) * (ptrdiff_t)(COUNT - 1);
        spmt_buffer_open_range(buffer, false, 0, &array[is_down ? COUNT - 1 : 0], 8, ahead);
        for (size_t i = 0; i <= COUNT; i++)
            ck_assert(spmt_range_load(buffer, 0, &array[i], 8, &bits) == (i < COUNT));
    }
    ck_assert(buffer_defer(buffer_of(buffer), &array[DEFERRED], 8));
    ck_assert(!spmt_range_load(buffer, 0, &array[DEFERRED], 8, &bits));
    spmt_buffer_open_range(buffer, false, 0, array, 8, (ptrdiff_t)8 * (COUNT - 1));
    for (size_t i = 0; i < COUNT; i++)
        ck_assert(spmt_range_load(buffer, 0, &array[i], 8, &bits) == (i < DEFERRED));

    spmt_buffer_open_range(buffer, true, 0, array, 8, (ptrdiff_t)8 * (COUNT - 1));
    ck_assert(spmt_range_store(buffer, 0, &array[1], 8, 5));
    array[1] = 6;
    ck_assert(!buffer_is_valid(buffer_of(buffer)));
    buffer_disown(buffer_of(buffer));
    ck_assert(!spmt_range_load(buffer, 0, array, 8, &bits));
    buffer_destroy(buffer_of(buffer));
}
END_TEST

Suite *test_suite(void)
{
    return suite_of("buffer", NULL, NULL,
                    TESTS(mixed_widths_overlaps_and_ranges_match_a_byte_array,
                          one_range_covers_a_loop_until_a_value_in_it_is_deferred,
                          buffer_holds_just_its_lines_as_its_index_grows));
}
