/* The loads and stores of twins, but for those that plugin/shortcuts.cc makes in line. A child's go
 * to its buffer or its journal, and a parent's straight to memory. If one is refused, the child
 * stops, and its parent makes it. */
#include "libspmt/native/barriers.h"

#include <immintrin.h>
#include <string.h>

#include "libspmt/native/child.h"
#include "libspmt/native/parent.h"
#include "libspmt/native/process.h"

#define INLINE static inline __attribute__((always_inline))

INLINE bool has_fuel(Runner *runner)
{
    return __builtin_expect(--runner->fuel >= 0, 1);
}

INLINE bool is_read_only(const Runner *runner, const void *address)
{
    for (const Range *range = runner->conditions.read_only; range->bytes; range++) {
        if (range_has(*range, address))
            return true;
    }
    return false;
}

INLINE bool range_holds(Range range, const void *address, size_t bytes)
{
    return range_has(range, address) && bytes <= range.start + range.bytes - (uintptr_t)address;
}

/* The latest read-only range to be used is the one that the view shows. */
INLINE bool needs_no_log(const Runner *runner, const void *address, size_t bytes)
{
    for (const Range *range = runner->conditions.read_only; range->bytes; range++) {
        if (!range_holds(*range, address, bytes))
            continue;
        if (runner->child && range->bytes > WIDEST_ACCESS)
            runner->view->constant = (Range){range->start, range->bytes - WIDEST_ACCESS};
        return true;
    }
    return range_holds(runner->direct, address, bytes);
}

static void distrust_read_only(void)
{
    Parent *const parent = (Parent *)current_runner();
    Conditions *const conditions = &parent->runner.conditions;
    memset(conditions->read_only, 0, sizeof conditions->read_only);
    conditions->promises_made++;
    parent->distrusts_read_only = true;
    process_note("a body stored to a range given to spmt_read_only: results may be wrong");
}

/* A child on stale data may store anywhere, so only the parent can tell that a promise is broken.
 */
static void stop_before_breaking_promise(const void *address)
{
    become_parent(SPMT_STOP_UNSAFE);
    if (is_read_only(current_runner(), address))
        distrust_read_only();
}

static void *move_in_pieces(void *to, const void *from, size_t bytes);

/* The slow path of every barrier. */
static __attribute__((noinline)) void *move(void *to, const void *from, size_t bytes)
{
    enum { MOST_CHARGED = 1 << 16 };
    burn_fuel(2 + (long)(bytes < MOST_CHARGED ? bytes : MOST_CHARGED) / 16);
    if (current_runner()->child && is_read_only(current_runner(), to))
        stop_before_breaking_promise(to);

    Runner *const runner = current_runner();
    if (runner->journal)
        return move_in_pieces(to, from, bytes);
    if (runner->child) {
        const unsigned flags = (needs_no_log(runner, from, bytes) ? SPMT_COPY_FROM_PRIVATE : 0) |
                               (range_holds(runner->direct, to, bytes) ? SPMT_COPY_TO_PRIVATE : 0);
        if (spmt_buffer_copy(runner->buffer, to, from, bytes, flags))
            return to;
        become_parent(SPMT_STOP_BUFFER_FULL);
    }
    return memmove(to, from, bytes);
}

static __attribute__((noinline)) uint64_t load_slowly(const void *address, size_t width)
{
    uint64_t bits = 0;
    move(&bits, address, width);
    return bits;
}

static __attribute__((noinline)) void store_slowly(void *address, size_t width, uint64_t bits)
{
    move(address, &bits, width);
}

/* A child that has read all of one line, and starts on the next, takes that whole: its next loads
 * then need no call. If it takes too much, that can only cause a conflict. */
static __attribute__((noinline)) void read_ahead(Worker *worker, const char *address)
{
    spmt_buffer *const buffer = worker->runner.buffer;
    const uintptr_t previous = (uintptr_t)address - SPMT_LINE_BYTES;
    const spmt_line *const last =
        (void *)(buffer->lines + buffer->index[previous / SPMT_LINE_BYTES & buffer->index_mask]);
    if (last->address != previous || last->known != UINT64_MAX)
        return;
    spmt_line *const line = spmt_buffer_line(buffer, address);
    if (!line || line->known || line->promised)
        return;
    memcpy(line->data, address, SPMT_LINE_BYTES);
    line->known = UINT64_MAX;
    worker->fiber->has_read_ahead = true;
}

INLINE uint64_t load_buffered(Runner *runner, const void *address, size_t width)
{
    if ((uintptr_t)address % SPMT_LINE_BYTES == 0 && ((Worker *)runner)->may_read_ahead)
        read_ahead((Worker *)runner, address);
    uint64_t bits;
    const bool is_loaded = spmt_buffer_load(runner->buffer, address, width, false, &bits);
    return is_loaded ? bits : load_slowly(address, width);
}

/* Apart, so that a load that needs no buffer saves no registers. */
static __attribute__((noinline)) uint64_t load_own_store(const void *address, size_t width)
{
    const Runner *const runner = current_runner();
    uint64_t bits;
    if (!spmt_buffer_load(runner->buffer, address, width, false, &bits) ||
        !journal_note(runner->journal, DEED_LOAD + __builtin_ctzl(width), address, bits))
        child_give_up(SPMT_STOP_BUFFER_FULL);
    return bits;
}

INLINE uint64_t load_journaled(Journal *journal, const void *address, size_t width)
{
    if (*filter_word(journal, address) & filter_bit(address) || !journal_has_room(journal))
        return load_own_store(address, width);
    const uint64_t bits = spmt_peek(address, width);
    journal_append(journal, DEED_LOAD + __builtin_ctzl(width), address, bits);
    return bits;
}

INLINE uint64_t load(const void *address, size_t width)
{
    Runner *const runner = current_runner();
    if (!has_fuel(runner) || (uintptr_t)address % width)
        return load_slowly(address, width);
    if (needs_no_log(runner, address, width))
        return spmt_peek(address, width);
    return runner->journal ? load_journaled(runner->journal, address, width)
                           : load_buffered(runner, address, width);
}

INLINE void store_journaled(const Runner *runner, void *address, size_t width, uint64_t bits)
{
    *filter_word(runner->journal, address) |= filter_bit(address);
    if (!journal_note(runner->journal, DEED_STORE + __builtin_ctzl(width), address, bits) ||
        !spmt_buffer_store(runner->buffer, address, width, false, bits))
        child_give_up(SPMT_STOP_BUFFER_FULL);
}

INLINE void store(void *address, size_t width, uint64_t bits)
{
    Runner *const runner = current_runner();
    const bool is_plain = has_fuel(runner) && (uintptr_t)address % width == 0;
    if (is_plain && range_has(runner->direct, address))
        spmt_poke(address, width, bits);
    else if (is_plain && runner->journal && !is_read_only(runner, address))
        store_journaled(runner, address, width, bits);
    else if (!is_plain || is_read_only(runner, address) ||
             !spmt_buffer_store(runner->buffer, address, width, false, bits))
        store_slowly(address, width, bits);
}

INLINE void move_each(char *to, const char *from, size_t bytes, size_t width)
{
    const bool is_backward = (uintptr_t)to - (uintptr_t)from < bytes;
    for (size_t done = 0; done < bytes; done += width) {
        const size_t at = is_backward ? bytes - width - done : done;
        store(to + at, width, load(from + at, width));
    }
}

static void *move_in_pieces(void *to, const void *from, size_t bytes)
{
    const size_t all = (uintptr_t)to | (uintptr_t)from | bytes;
    if (all % 8 == 0)
        move_each(to, from, bytes, 8);
    else if (all % 4 == 0)
        move_each(to, from, bytes, 4);
    else if (all % 2 == 0)
        move_each(to, from, bytes, 2);
    else
        move_each(to, from, bytes, 1);
    return to;
}

/* GCC tells apart reads after reads, after writes and before writes, and likewise writes. */
#define ALIAS(name, target) ITM __typeof__(target)(name) __attribute__((alias(#target)));
#define VARIANTS(suffix)                    \
    ALIAS(_ITM_RaR##suffix, _ITM_R##suffix) \
    ALIAS(_ITM_RaW##suffix, _ITM_R##suffix) \
    ALIAS(_ITM_RfW##suffix, _ITM_R##suffix) \
    ALIAS(_ITM_WaR##suffix, _ITM_W##suffix) \
    ALIAS(_ITM_WaW##suffix, _ITM_W##suffix) \
    ITM void _ITM_L##suffix(const void *address) __attribute__((alias("check_local")));

#define NARROW(suffix, type)                               \
    ITM type _ITM_R##suffix(const void *address)           \
    {                                                      \
        const uint64_t bits = load(address, sizeof(type)); \
        type value;                                        \
        memcpy(&value, &bits, sizeof value);               \
        return value;                                      \
    }                                                      \
    ITM void _ITM_W##suffix(void *address, type value)     \
    {                                                      \
        uint64_t bits = 0;                                 \
        memcpy(&bits, &value, sizeof value);               \
        store(address, sizeof value, bits);                \
    }                                                      \
    VARIANTS(suffix)

#define WIDE(suffix, type, bytes, attributes)                     \
    ITM attributes type _ITM_R##suffix(const void *address)       \
    {                                                             \
        type value = {0};                                         \
        copy(&value, address, bytes);                             \
        return value;                                             \
    }                                                             \
    ITM attributes void _ITM_W##suffix(void *address, type value) \
    {                                                             \
        copy(address, &value, bytes);                             \
    }                                                             \
    VARIANTS(suffix)

/* A twin stores to its local arrays directly, but says where first. A stale index must not take it
 * outside its stack. */
static __attribute__((used)) void check_local(const void *address)
{
    const Runner *const runner = current_runner();
    if (!range_has(runner->direct, address) && runner->child)
        child_give_up(SPMT_GO_ON);
}

ITM void _ITM_LB(const void *address, size_t bytes)
{
    check_local(address);
    check_local((const char *)address + bytes - (bytes != 0));
}

/* Small structures, which are most copies, go a word at a time. */
static void *copy(void *to, const void *from, size_t bytes)
{
    enum { SMALL = 32 };
    const Runner *const runner = current_runner();
    if (!runner->child ||
        (range_holds(runner->direct, to, bytes) && range_holds(runner->direct, from, bytes)))
        return memmove(to, from, bytes);
    if (bytes > SMALL || ((uintptr_t)to | (uintptr_t)from | bytes) % 4)
        return move(to, from, bytes);
    return move_in_pieces(to, from, bytes);
}

NARROW(U1, uint8_t)
NARROW(U2, uint16_t)
NARROW(U4, uint32_t)
NARROW(U8, uint64_t)
NARROW(F, float)
NARROW(D, double)
NARROW(M64, __m64)
WIDE(E, long double, 10, )
WIDE(M128, __m128, 16, )
WIDE(M256, __m256, 32, __attribute__((target("avx"))))

#define COPIES(name)        \
    ALIAS(name##RnWt, copy) \
    ALIAS(name##RtWn, copy) \
    ALIAS(name##RtWt, copy)
COPIES(_ITM_memcpy)
COPIES(_ITM_memmove)

ITM void *_ITM_memsetW(void *to, int byte, size_t bytes)
{
    if (range_holds(current_runner()->direct, to, bytes))
        return memset(to, byte, bytes);
    char pattern[4 * SPMT_LINE_BYTES];
    memset(pattern, byte, sizeof pattern);
    size_t done = 0;
    for (size_t piece; done < bytes && current_runner()->child; done += piece) {
        piece = bytes - done < sizeof pattern ? bytes - done : sizeof pattern;
        move((char *)to + done, pattern, piece);
    }
    memset((char *)to + done, byte, bytes - done);
    return to;
}

/* What follows this call has no barriers: input, output, or a function with no twin. A const or
 * pure function may make it too: on any thread, and even within a malloc() of the program's own. */
ITM void _ITM_changeTransactionMode(int mode)
{
    (void)mode;
    const Runner *const runner = current_runner();
    if (runner && !AO_load(&runner->is_in_library))
        become_parent(SPMT_STOP_UNSAFE);
}

ITM spmt_function *_ITM_getTMCloneOrIrrevocable(spmt_function *function)
{
    return twin_or_plain(function);
}

ALIAS(_ITM_getTMCloneSafe, _ITM_getTMCloneOrIrrevocable)
