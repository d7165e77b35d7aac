/* Seeded random tests that shrink their failures.
 *
 * A property draws all its randomness from choose(), so a case is just a list of numbers. A failing
 * one is shrunk by dropping and lowering those numbers: make 0 the simplest choice.
 *
 * SPMT_TEST_SEED sets the seed, and SPMT_TEST_LONG=1 tries a hundred times as many cases. */
#ifndef TESTS_SUPPORT_PROPERTY_H
#define TESTS_SUPPORT_PROPERTY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Returns NULL if it holds, or else the rule that was broken. */
typedef const char *Property(void);

/* From 0 to `bound` - 1. */
uint32_t choose(uint32_t bound);

/* Whether to draw one more of a list whose mean length is about `mean`. */
static inline bool choose_more(uint32_t mean)
{
    return choose(mean + 1) != 0;
}

/* Describes a step. It is printed only for the shrunk failure. */
__attribute__((format(printf, 1, 2))) void narrate(const char *format, ...);

bool is_long_mode(void);

/* The rule that the smallest failure broke, or NULL. */
const char *find_failure(Property *property, unsigned cases);

/* Fails the running Check test unless the property holds. */
void check_property(Property *property, unsigned cases);

#endif
