/* Recycled strings. */
#include <spmt/string.h>

#include <errno.h>
#include <malloc.h>
#include <stdint.h>
#include <string.h>

#include "tests/alloc/threads.h"

static spmt_string *from(const char *text)
{
    return spmt_string_create(text, strlen(text));
}

static void expect_token(const spmt_string *string, size_t number, const char *text)
{
    const spmt_token token = spmt_string_token(string, number);
    ck_assert_uint_eq(token.length, strlen(text));
    ck_assert_mem_eq(token.data, text, token.length);
}

START_TEST(string_holds_any_bytes_and_ends_in_nul)
{
    spmt_string *string = spmt_string_create(NULL, 0);
    ck_assert_str_eq(spmt_string_data(string), "");
    ck_assert_int_eq(spmt_string_append(string, "a\0b", 3), 0);
    ck_assert_uint_eq(spmt_string_length(string), 3);
    ck_assert_mem_eq(spmt_string_data(string), "a\0b", 4);
    spmt_string_truncate(string, 99);
    ck_assert_uint_eq(spmt_string_length(string), 3);
    spmt_string_truncate(string, 0);
    ck_assert_str_eq(spmt_string_data(string), "");
    spmt_string_destroy(NULL);
    spmt_string_destroy(string);
}
END_TEST

START_TEST(string_can_be_appended_to_itself)
{
    spmt_string *string = from("abc");
    for (int i = 0; i < 12; i++)
        spmt_string_append(string, spmt_string_data(string), spmt_string_length(string));
    ck_assert_uint_eq(spmt_string_length(string), 3 << 12);
    for (size_t i = 0; i < 3 << 12; i++)
        require(spmt_string_data(string)[i] == "abc"[i % 3]);
    spmt_string_destroy(string);
}
END_TEST

START_TEST(tokens_point_into_the_string_and_nest)
{
    spmt_string *string = from("a=1, , b=2, ");
    const spmt_token_range pairs = spmt_string_split(string, SPMT_WHOLE_STRING, ", ");
    ck_assert_uint_eq(pairs.count, 4);
    expect_token(string, pairs.first, "a=1");
    expect_token(string, pairs.first + 1, "");
    expect_token(string, pairs.first + 3, "");

    const spmt_token_range sides = spmt_string_split(string, pairs.first + 2, "=");
    ck_assert_uint_eq(sides.count, 2);
    ck_assert_ptr_eq(spmt_string_token(string, sides.first + 1).data, spmt_string_data(string) + 9);

    for (int i = 0; i < 1000; i++)
        spmt_string_append(string, "growth", 6);
    expect_token(string, sides.first, "b");
    spmt_string_truncate(string, 1);
    ck_assert_ptr_null(spmt_string_token(string, pairs.first).data);
    spmt_string_destroy(string);
}
END_TEST

START_TEST(bad_requests_change_nothing)
{
    spmt_string *string = from("a b");
    ck_assert_int_eq(spmt_string_append(string, "x", SIZE_MAX - 1), ENOMEM);
    ck_assert_uint_eq(spmt_string_split(string, 1, " ").count, 0);
    ck_assert_uint_eq(spmt_string_split(string, SPMT_WHOLE_STRING, "").count, 0);
    ck_assert_int_eq(errno, EINVAL);
    ck_assert_str_eq(spmt_string_data(string), "a b");
    spmt_string_destroy(string);
}
END_TEST

START_TEST(recycled_string_keeps_its_buffer_and_nothing_else)
{
    spmt_string *first = from("one two three");
    const char *buffer = spmt_string_data(first);
    spmt_string_split(first, SPMT_WHOLE_STRING, " ");
    spmt_string_destroy(first);

    spmt_string *second = from("four");
    ck_assert_ptr_eq(second, first);
    ck_assert_ptr_eq(spmt_string_data(second), buffer);
    ck_assert_str_eq(buffer, "four");
    ck_assert_ptr_null(spmt_string_token(second, 1).data);
    spmt_string_destroy(second);
}
END_TEST

/* NULL unless a sanitizer has replaced malloc. */
__attribute__((weak, visibility("default"))) size_t __sanitizer_get_current_allocated_bytes(void);

static size_t heap_in_use(void)
{
    if (__sanitizer_get_current_allocated_bytes)
        return __sanitizer_get_current_allocated_bytes();
    const struct mallinfo2 info = mallinfo2();
    return info.uordblks + info.hblkhd;
}

static void make_and_free(int count, size_t length)
{
    static const char text[100000];
    spmt_string *strings[2000];
    for (int i = 0; i < count; i++)
        strings[i] = spmt_string_create(text, length);
    for (int i = 0; i < count; i++)
        spmt_string_destroy(strings[i]);
}

START_TEST(caches_are_bounded_in_count_and_bytes)
{
    const size_t before = heap_in_use();
    make_and_free(2000, 8000);
    ck_assert_uint_gt(heap_in_use(), before + 64 * 8000);
    ck_assert_uint_lt(heap_in_use(), before + (64 + 256) * (10 << 10));
    spmt_string_trim();
    make_and_free(64, 100000);
    ck_assert_uint_lt(heap_in_use(), before + 100000);
}
END_TEST

static void *fill_cache(void *unused)
{
    make_and_free(64, 8000);
    return unused;
}

START_TEST(cache_is_freed_at_thread_exit)
{
    const size_t before = heap_in_use();
    run_thread(fill_cache, NULL);
    ck_assert_uint_lt(heap_in_use(), before + 4 * 8000);
}
END_TEST

enum { THREADS = 4, EACH = 200, LINE = 64 };
static spmt_string *made[THREADS * EACH];

static void *make_strings(void *thread)
{
    for (int i = 0; i < EACH; i++)
        made[(long)thread * EACH + i] = spmt_string_create("0123456789", i % 10);
    return NULL;
}

START_TEST(strings_share_no_cache_line)
{
    run_threads(THREADS, make_strings);
    for (int i = 0; i < THREADS * EACH; i++) {
        const char *data = spmt_string_data(made[i]);
        require((uintptr_t)made[i] % LINE == 0 && malloc_usable_size(made[i]) >= LINE);
        require((uintptr_t)data % LINE == 0 && malloc_usable_size((void *)data) >= LINE);
    }
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("string");
    TCase *tests = tcase_create("string");
    tcase_add_test(tests, string_holds_any_bytes_and_ends_in_nul);
    tcase_add_test(tests, string_can_be_appended_to_itself);
    tcase_add_test(tests, tokens_point_into_the_string_and_nest);
    tcase_add_test(tests, bad_requests_change_nothing);
    tcase_add_test(tests, recycled_string_keeps_its_buffer_and_nothing_else);
    tcase_add_test(tests, caches_are_bounded_in_count_and_bytes);
    tcase_add_test(tests, cache_is_freed_at_thread_exit);
    tcase_add_test(tests, strings_share_no_cache_line);
    suite_add_tcase(suite, tests);
    return suite;
}
