/* The loads and stores of twins. A child's go to its buffer, and a parent's straight to memory. If
 * the buffer refuses one, the child stops, and its parent makes it. */
#include "libspmt/native/barriers.h"

#include <immintrin.h>
#include <string.h>

#include "libspmt/native/child.h"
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

static bool range_holds(Range range, const void *address, size_t bytes)
{
    return range_has(range, address) && bytes <= range.start + range.bytes - (uintptr_t)address;
}

static bool needs_no_log(const Runner *runner, const void *address, size_t bytes)
{
    for (const Range *range = runner->conditions.read_only; range->bytes; range++) {
        if (range_holds(*range, address, bytes))
            return true;
    }
    return range_holds(runner->direct, address, bytes);
}

/* A child on stale data may store anywhere, so only the parent can tell that a promise is broken.
 */
static void stop_before_breaking_promise(const void *address)
{
    become_parent(SPMT_STOP_UNSAFE);
    if (is_read_only(current_runner(), address))
        distrust_read_only();
}

/* The slow path of every barrier. */
static __attribute__((noinline)) void *move(void *to, const void *from, size_t bytes)
{
    enum { MOST_CHARGED = 1 << 16 };
    burn_fuel(2 + (long)(bytes < MOST_CHARGED ? bytes : MOST_CHARGED) / 16);
    if (current_runner()->child && is_read_only(current_runner(), to))
        stop_before_breaking_promise(to);

    Runner *const runner = current_runner();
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

INLINE uint64_t load_logged(spmt_buffer *buffer, const void *address, size_t width)
{
    uint64_t bits;
    if ((uintptr_t)address % width || !spmt_buffer_load(buffer, address, width, false, &bits))
        return load_slowly(address, width);
    return bits;
}

INLINE void store_logged(spmt_buffer *buffer, void *address, size_t width, uint64_t bits)
{
    if ((uintptr_t)address % width || !spmt_buffer_store(buffer, address, width, false, bits))
        store_slowly(address, width, bits);
}

INLINE uint64_t load(const void *address, size_t width)
{
    Runner *const runner = current_runner();
    if (!has_fuel(runner))
        return load_slowly(address, width);
    if (range_has(runner->direct, address) || is_read_only(runner, address))
        return spmt_peek(address, width);
    return load_logged(runner->buffer, address, width);
}

INLINE void store(void *address, size_t width, uint64_t bits)
{
    Runner *const runner = current_runner();
    if (has_fuel(runner) && range_has(runner->direct, address))
        spmt_poke(address, width, bits);
    else if (runner->fuel < 0 || is_read_only(runner, address))
        store_slowly(address, width, bits);
    else
        store_logged(runner->buffer, address, width, bits);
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
        child_give_up();
}

ITM void _ITM_LB(const void *address, size_t bytes)
{
    check_local(address);
    check_local((const char *)address + bytes - (bytes != 0));
}

/* Small structures, which are most copies, go a word at a time. */
static void *copy(void *to, const void *from, size_t bytes)
{
    enum { WORD = sizeof(uint64_t), SMALL = 4 * WORD };
    if (!current_runner()->child)
        return memmove(to, from, bytes);
    if (bytes > SMALL || ((uintptr_t)to | (uintptr_t)from | bytes) % WORD ||
        (uintptr_t)to - (uintptr_t)from < bytes)
        return move(to, from, bytes);
    for (size_t done = 0; done < bytes; done += WORD)
        store((char *)to + done, WORD, load((const char *)from + done, WORD));
    return to;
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

/* What follows this call has no barriers: input, output, or a function with no twin. */
ITM void _ITM_changeTransactionMode(int mode)
{
    (void)mode;
    become_parent(SPMT_STOP_UNSAFE);
}

ITM spmt_function *_ITM_getTMCloneOrIrrevocable(spmt_function *function)
{
    return twin_or_plain(function);
}

ALIAS(_ITM_getTMCloneSafe, _ITM_getTMCloneOrIrrevocable)
