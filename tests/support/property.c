/* Generates a property's cases, and shrinks the first that fails. */
#include "tests/support/property.h"

#include <check.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MOST_CHOICES = 1 << 14, LONG_FACTOR = 100, MOST_SECONDS_SHRINKING = 5 };

typedef struct Case {
    size_t length;
    uint32_t choices[MOST_CHOICES];
} Case;

static Case current, smallest;
static size_t position;
static uint64_t generator;
static bool is_generating, is_narrating;

static uint32_t random_bits(void)
{
    generator += UINT64_C(0x9E3779B97F4A7C15);
    const __uint128_t product = (__uint128_t)generator * (generator ^ UINT64_MAX / 7);
    return (uint32_t)(((uint64_t)(product >> 64) ^ (uint64_t)product) >> 16);
}

uint32_t choose(uint32_t bound)
{
    if (is_generating && current.length < MOST_CHOICES)
        current.choices[current.length++] = random_bits() % bound;
    return position < current.length ? current.choices[position++] % bound : 0;
}

void narrate(const char *format, ...)
{
    if (!is_narrating)
        return;
    va_list arguments;
    va_start(arguments, format);
    printf("#   ");
    vprintf(format, arguments);
    printf("\n");
    va_end(arguments);
}

bool is_long_mode(void)
{
    const char *const setting = getenv("SPMT_TEST_LONG");
    return setting && strcmp(setting, "1") == 0;
}

static const char *run_current(Property *property)
{
    position = 0;
    return property();
}

/* Keeps the current case if it still fails. */
static bool is_smaller_failure(Property *property, const char **broken)
{
    const char *const rule = run_current(property);
    if (rule) {
        *broken = rule;
        current.length = position;
        smallest = current;
    }
    return rule != NULL;
}

static bool drop(Property *property, size_t first, size_t count, const char **broken)
{
    current = smallest;
    current.length -= count;
    memmove(&current.choices[first], &current.choices[first + count],
            (current.length - first) * sizeof *current.choices);
    return is_smaller_failure(property, broken);
}

static bool lower(Property *property, size_t index, uint32_t value, const char **broken)
{
    if (value >= smallest.choices[index])
        return false;
    current = smallest;
    current.choices[index] = value;
    return is_smaller_failure(property, broken);
}

static const char *shrink(Property *property, const char *broken)
{
    const time_t deadline = time(NULL) + MOST_SECONDS_SHRINKING;
    smallest = current;
    for (bool has_shrunk = true; has_shrunk;) {
        has_shrunk = false;
        for (size_t count = 256; count > 0; count = count > 8 ? count / 2 : count - 1) {
            for (size_t i = 0; i + count <= smallest.length && time(NULL) < deadline;) {
                if (drop(property, i, count, &broken))
                    has_shrunk = true;
                else
                    i += count > 8 ? count : 1;
            }
        }
        for (size_t i = 0; i < smallest.length && time(NULL) < deadline; i++) {
            const uint32_t value = smallest.choices[i];
            has_shrunk |= lower(property, i, 0, &broken) || lower(property, i, 1, &broken) ||
                          lower(property, i, value / 2, &broken) ||
                          lower(property, i, value - 1, &broken);
        }
    }
    return broken;
}

static void tell_story(Property *property)
{
    printf("# shrunk to %zu choices:\n", smallest.length);
    current = smallest;
    is_narrating = true;
    run_current(property);
    is_narrating = false;
    fflush(stdout);
}

const char *find_failure(Property *property, unsigned cases)
{
    const char *const seed = getenv("SPMT_TEST_SEED");
    const uint64_t count = (uint64_t)cases * (is_long_mode() ? LONG_FACTOR : 1);
    generator = seed ? strtoull(seed, NULL, 10) : 1;
    printf("# %s: %" PRIu64 " cases, SPMT_TEST_SEED=%" PRIu64 "\n", tcase_name(), count, generator);
    fflush(stdout);

    for (uint64_t i = 0; i < count; i++) {
        current.length = 0;
        is_generating = true;
        const char *broken = run_current(property);
        is_generating = false;
        if (broken) {
            broken = shrink(property, broken);
            tell_story(property);
            return broken;
        }
    }
    return NULL;
}

void check_property(Property *property, unsigned cases)
{
    const char *const broken = find_failure(property, cases);
    ck_assert_msg(!broken, "%s", broken);
}
