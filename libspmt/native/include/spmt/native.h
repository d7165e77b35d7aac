/* Speculation for plain C and C++: loops and calls that are probably independent run side by side,
 * and always give the sequential result. docs/native.md says what a body must not do.
 *
 * Build with `pkg-config --cflags --libs spmt-native`. Define SPMT_SEQUENTIAL to need no library.
 * Any thread may call these, but not from a signal handler. */
#ifndef SPMT_NATIVE_H
#define SPMT_NATIVE_H

#include <stdbool.h>
#include <stddef.h>

#include <spmt/api.h>

#if defined(SPMT_HAS_TWINS) && !defined(SPMT_SEQUENTIAL)
/* Goes before a body, and before any function that a body calls by pointer or in another file. */
#define SPMT_SPECULATIVE __attribute__((transaction_callable))
/* Goes before a function that writes only to its own locals, and otherwise reads only what stays
 * unchanged throughout every loop or sequence that calls it. It runs with no barriers. */
#define SPMT_PURE __attribute__((transaction_pure))
#else
#define SPMT_SPECULATIVE
#define SPMT_PURE
#endif

#ifdef SPMT_SEQUENTIAL
#define SPMT_INLINE static inline
#else
#define SPMT_INLINE static inline __attribute__((always_inline))
#endif

SPMT_BEGIN_DECLS

/* Calls body(i, env) for each i from `from` up to, but not including, `to`. */
SPMT_INLINE void spmt_for(long from, long to, void (*body)(long, void *), void *env);

/* The same, but ends after the first call that returns true. Returns its i, or else `to`. */
SPMT_INLINE long spmt_for_until(long from, long to, bool (*body)(long, void *), void *env);

/* Calls first(a), and then then(b). */
SPMT_INLINE void spmt_sequence(void (*first)(void *), void *a, void (*then)(void *), void *b);

/* `*total += term`, but no conflict: the additions are made in order at the commit. A body that
 * also reads the total depends on every one before it. */
SPMT_INLINE void spmt_add(double *total, double term);
SPMT_INLINE void spmt_add_long(long *total, long term);

/* Promises that nothing will change or free these bytes until spmt_read_write(start), so that the
 * calling thread's children need not log their reads of them. False, and merely ignored, if that
 * thread has four such ranges already. */
SPMT_INLINE bool spmt_read_only(const void *start, size_t bytes);
SPMT_INLINE void spmt_read_write(const void *start);

/* The rest is laid open only for those inline functions. A parent runs a loop in slices, each in
 * the caller's own code, so that the body is inlined as it would be without this library. */

typedef struct spmt_slice {
    long from, to;
} spmt_slice;

typedef void spmt_function(void);

#ifdef SPMT_SEQUENTIAL

#define spmt_is_twin() false
#define spmt_needs_no_frame() true
#define spmt_loop_begin(from, to, body, env, may_exit) ((size_t)-1)
#define spmt_loop_slice(loop) spmt_no_slice
#define spmt_loop_exit(loop) ((void)0)
#define spmt_run_loop(from, to, body, env, may_exit) 0L
#define spmt_run_sequence(first, a, then, b) ((void)0)
#define spmt_log_add(total, term) ((void)0)
#define spmt_log_add_long(total, term) ((void)0)
#define spmt_set_read_only(start, bytes) ((void)(start), (void)(bytes), true)
static const spmt_slice spmt_no_slice = {0, 0};

#else

#ifdef SPMT_HAS_TWINS /* The compiler plugin answers these two. */
bool spmt_is_twin(void) __attribute__((const, nothrow));
SPMT_PURE bool spmt_needs_no_frame(void) __attribute__((leaf, nothrow));
#else
#define spmt_is_twin() false
#define spmt_needs_no_frame() false
#endif

/* Gives (size_t)-1 if the loop is simply to be run. Otherwise, ask for slices until one is empty,
 * or say that the loop has exited. */
SPMT_API SPMT_PURE size_t spmt_loop_begin(long from, long to, spmt_function *body, void *env,
                                          bool may_exit);
SPMT_API SPMT_PURE spmt_slice spmt_loop_slice(size_t loop);
SPMT_API SPMT_PURE void spmt_loop_exit(size_t loop);

SPMT_API SPMT_PURE long spmt_run_loop(long from, long to, spmt_function *body, void *env,
                                      bool may_exit);
SPMT_API SPMT_PURE void spmt_run_sequence(void (*first)(void *), void *a, void (*then)(void *),
                                          void *b);
SPMT_API SPMT_PURE void spmt_log_add(double *total, double term);
SPMT_API SPMT_PURE void spmt_log_add_long(long *total, long term);
SPMT_API bool spmt_set_read_only(const void *start, size_t bytes);

#endif

SPMT_INLINE void spmt_for(long from, long to, void (*body)(long, void *), void *env)
{
    if (spmt_is_twin()) {
        (void)spmt_run_loop(from, to, (spmt_function *)body, env, false);
        return;
    }
    const size_t loop = spmt_loop_begin(from, to, (spmt_function *)body, env, false);
    spmt_slice slice = {from, to};
    do {
        if (loop != (size_t)-1)
            slice = spmt_loop_slice(loop);
        for (long i = slice.from; i < slice.to; i++)
            body(i, env);
    } while (loop != (size_t)-1 && slice.from < slice.to);
}

SPMT_INLINE long spmt_for_until(long from, long to, bool (*body)(long, void *), void *env)
{
    if (spmt_is_twin())
        return spmt_run_loop(from, to, (spmt_function *)body, env, true);
    const size_t loop = spmt_loop_begin(from, to, (spmt_function *)body, env, true);
    spmt_slice slice = {from, to};
    do {
        if (loop != (size_t)-1)
            slice = spmt_loop_slice(loop);
        for (long i = slice.from; i < slice.to; i++) {
            if (body(i, env)) {
                if (loop != (size_t)-1)
                    spmt_loop_exit(loop);
                return i;
            }
        }
    } while (loop != (size_t)-1 && slice.from < slice.to);
    return slice.to;
}

SPMT_INLINE void spmt_sequence(void (*first)(void *), void *a, void (*then)(void *), void *b)
{
    if (spmt_needs_no_frame()) {
        first(a);
        then(b);
    } else {
        spmt_run_sequence(first, a, then, b);
    }
}

SPMT_INLINE void spmt_add(double *total, double term)
{
    if (spmt_is_twin())
        spmt_log_add(total, term);
    else
        *total += term;
}

SPMT_INLINE void spmt_add_long(long *total, long term)
{
    if (spmt_is_twin())
        spmt_log_add_long(total, term);
    else
        *total += term;
}

SPMT_INLINE bool spmt_read_only(const void *start, size_t bytes)
{
    return !bytes || spmt_set_read_only(start, bytes);
}

SPMT_INLINE void spmt_read_write(const void *start)
{
    (void)spmt_set_read_only(start, 0);
}

SPMT_END_DECLS

#endif
