/* Code that speculation cannot help, to show what trying costs. */
#include "bench.h"

/* Every iteration needs the one before. */

static double state = 0.3;

static inline void advance(long i, const Draft *draft)
{
    state = sin(state + (double)(i % 7));
}

LOOP(advance_all, nothing, advance, 1024)

static void run_chain(void)
{
    advance_all(12000000);
}

static uint64_t digest_state(void)
{
    return digest_of(&state, sizeof state);
}

const Benchmark chain = {"chain", NULL, run_chain, digest_state};

/* A loop and a recursion that only move memory. */

enum { WORDS = 1 << 21, PASSES = 250, LEAF = 1 << 14 };

static long source[WORDS], target[WORDS];

static void fill_words(void)
{
    for (long i = 0; i < WORDS; i++)
        source[i] = target[i] = i;
}

static inline void copy_word(long i, const Draft *draft)
{
    target[i] = source[WORDS - 1 - i];
}

LOOP(copy_words, nothing, copy_word, 16384)

static void run_copy(void)
{
    for (int pass = 0; pass < PASSES; pass++)
        copy_words(WORDS);
}

static uint64_t digest_target(void)
{
    return digest_of(target, sizeof target);
}

const Benchmark copy = {"copy", fill_words, run_copy, digest_target};

SPMT_SPECULATIVE static void copy_part(void *range)
{
    const long from = ((long *)range)[0], to = ((long *)range)[1], middle = (from + to) / 2;
    if (to - from > LEAF) {
        spmt_sequence(copy_part, (long[]){from, middle}, copy_part, (long[]){middle, to});
        return;
    }
    for (long i = from; i < to; i++)
        copy_word(i, NULL);
}

static void run_halves(void)
{
    for (int pass = 0; pass < PASSES; pass++) {
        if (HAS_ONLY_LOOPS)
            copy_words(WORDS);
        else
            copy_part((long[]){0, WORDS});
    }
}

const Benchmark halves = {"halves", fill_words, run_halves, digest_target};
