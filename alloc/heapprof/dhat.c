/* Reads DHAT's output: JSON with a list of "program points", whose stacks index a table of frames.
 */
#include "alloc/heapprof/dhat.h"

#include <stdlib.h>
#include <string.h>

#include "alloc/heapprof/message.h"
#include "alloc/heapprof/site_table.h"

enum { KNOWN_VERSION = 2 };

/* From "0x1234: function (file.c:56)" or "0x1234: ??? (in /library)". */
static json_t *frame_json(const char *text)
{
    const char *colon = text ? strstr(text, ": ") : NULL, *name = colon ? colon + 2 : "???";
    const char *in_file = strstr(name, " (in /"), *end = in_file ? in_file : name + strlen(name);
    for (const char *at = name; !in_file && (at = strstr(at, " (")); at++)
        end = at;
    const char *place = !*end ? end : end + strlen(in_file ? " (in " : " (");
    json_t *function = strncmp(name, "???", 3) ? json_stringn(name, end - name) : NULL;
    return json_pack("{so? ss%}", "function", function, "place", place,
                     strlen(place) - (*place != '\0'));
}

/* The innermost frame is DHAT's malloc. */
static json_t *stack_json(const json_t *point, const json_t *frames)
{
    const json_t *numbers = json_object_get(point, "fs");
    json_t *stack = json_array();
    for (size_t i = 1; i < json_array_size(numbers); i++) {
        const size_t number = (size_t)json_number_value(json_array_get(numbers, i));
        json_array_append_new(stack, frame_json(json_string_value(json_array_get(frames, number))));
    }
    return stack;
}

static json_int_t figure(const json_t *object, const char *name)
{
    return (json_int_t)json_number_value(json_object_get(object, name));
}

static void charge(json_t *sum, const json_t *point)
{
    const json_int_t read = figure(point, "rb"), written = figure(point, "wb");
    site_charge(sum, "calls", figure(point, "tbk"));
    site_charge(sum, "bytes", figure(point, "tb"));
    site_charge(sum, "read_bytes", read);
    site_charge(sum, "written_bytes", written);
    site_charge(sum, "accessed_bytes", read + written);
    site_charge(sum, "unread_bytes", read ? 0 : figure(point, "tb"));
}

static void add_point(json_t *table, const json_t *point, const json_t *frames)
{
    json_t *stack = stack_json(point, frames);
    char *key = json_dumps(stack, JSON_COMPACT);
    if (!key)
        fail(EXIT_PROFILER, "out of memory");
    json_t *site = site_table_entry(table, key);
    json_object_set_new(site, "stack", stack);
    charge(site, point);
    free(key);
}

static json_t *accesses_json(const json_t *all)
{
    const json_t *points = json_object_get(all, "pps");
    json_t *accesses = json_pack("{sO*}", "command", json_object_get(all, "cmd"));
    json_t *table = json_object();
    charge(accesses, NULL); /* a program may allocate nothing */
    for (size_t i = 0; i < json_array_size(points); i++) {
        charge(accesses, json_array_get(points, i));
        add_point(table, json_array_get(points, i), json_object_get(all, "ftbl"));
    }
    json_object_set_new(accesses, "sites", site_table_heaviest(table, "accessed_bytes", "bytes"));
    json_decref(table);
    return accesses;
}

/* Its sums of lifetimes can outgrow Jansson's integers. */
static json_t *read_output(const char *output)
{
    json_t *all = json_loads(output, JSON_DECODE_INT_AS_REAL, NULL);
    json_t *accesses = figure(all, "dhatFileVersion") == KNOWN_VERSION ? accesses_json(all) : NULL;
    json_decref(all);
    return accesses;
}

const struct tool dhat = {"dhat", {"--num-callers=7"}, read_output, "accessed_bytes"};
