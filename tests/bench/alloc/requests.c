/* requests cached|uncached COUNT: parses HTTP requests and builds replies, with recycled strings.
 * `uncached` empties the cache after every free. Prints a checksum of the replies. */
#include <spmt/string.h>

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/bench/alloc/bench.h"

enum { MAX_HEADERS = 12 };

static bool cached;

static void release(spmt_string *string)
{
    spmt_string_destroy(string);
    if (!cached)
        spmt_string_trim();
}

static void append(spmt_string *string, const char *text)
{
    if (spmt_string_append(string, text, strlen(text)) != 0)
        abort();
}

static void append_word(spmt_string *string, uint64_t *seed, uint32_t longest)
{
    for (uint32_t left = 1 + random_below(seed, longest); left > 0; left--)
        append(string, (char[]){(char)('a' + random_below(seed, 26)), '\0'});
}

/* One request in a hundred has a cookie too large for the cache to keep. */
static spmt_string *receive_request(uint64_t *seed)
{
    spmt_string *request = spmt_string_create("GET /", 5);
    append_word(request, seed, 60);
    append(request, " HTTP/1.1");
    for (uint32_t left = 3 + random_below(seed, MAX_HEADERS - 3); left > 0; left--) {
        append(request, "\r\n");
        append_word(request, seed, 16);
        append(request, ": ");
        append_word(request, seed, 120);
    }
    append(request, "\r\ncookie: ");
    append_word(request, seed, random_below(seed, 100) == 0 ? 20000 : 400);
    return request;
}

static spmt_string *copy_field(spmt_string *request, size_t line, const char *separator)
{
    const spmt_token_range fields = spmt_string_split(request, line, separator);
    const spmt_token second = spmt_string_token(request, fields.first + 1);
    return spmt_string_create(second.data, second.length);
}

/* Keeps the path and the headers' values as strings of their own, as a handler would. */
static spmt_string *answer(spmt_string *request)
{
    spmt_string *fields[1 + MAX_HEADERS];
    const spmt_token_range lines = spmt_string_split(request, SPMT_WHOLE_STRING, "\r\n");
    for (size_t i = 0; i < lines.count; i++)
        fields[i] = copy_field(request, lines.first + i, i == 0 ? " " : ": ");

    spmt_string *reply = spmt_string_create("HTTP/1.1 200 OK\r\n", 17);
    for (size_t i = 0; i < lines.count; i++) {
        append(reply, "\r\n");
        append(reply, spmt_string_data(fields[i]));
        release(fields[i]);
    }
    return reply;
}

int main(int argc, char **argv)
{
    if (argc != 3) {
        fputs("usage: requests cached|uncached COUNT\n", stderr);
        return 2;
    }
    cached = strcmp(argv[1], "cached") == 0;
    uint64_t seed = 1;
    uint32_t checksum = 0;
    for (long left = strtol(argv[2], NULL, 10); left > 0; left--) {
        spmt_string *request = receive_request(&seed);
        spmt_string *reply = answer(request);
        for (const char *byte = spmt_string_data(reply); *byte; byte++)
            checksum = 31 * checksum + (unsigned char)*byte;
        release(reply);
        release(request);
    }
    printf("%08x\n", checksum);
    return 0;
}
