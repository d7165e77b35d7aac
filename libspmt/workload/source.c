/* Where a workload's text comes from: the built-in ones, or a file as any editor saves it. */
#include <errno.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

#include "program.h"

#define TASK_BODY "  depend\n  read\n  work\n  write\n  publish\nend\n"
#define TASK "function task returns constant\n" TASK_BODY
#define LOOP_OF(callee) "  repeat\n    call " callee "\n  end\n"
#define MAIN(statements) "function main\n" statements "end\n"

/* clang-format off */
static const struct {
    const char *name, *text;
} built_in[] = {
    {"loop",
     "# Independent calls, one after another: in-order nesting.\n"
     MAIN(LOOP_OF("task"))
     TASK},
    {"linear",
     "# Linear recursion that works on the way back: out-of-order nesting.\n"
     "set depth 200\nset grain 100us\n"
     MAIN("  recurse main\n  call task\n")
     TASK},
    {"tree",
     "# Binary recursion, with a task at every node.\n"
     "set depth 9\n"
     MAIN("  recurse main\n  recurse main\n  call task\n")
     TASK},
    {"mixed",
     "# Loops within recursion within a loop: both nestings at once.\n"
     "set calls 10\nset depth 3\n"
     MAIN(LOOP_OF("branch") "  print\n")
     "function branch\n  repeat 3\n    recurse branch\n    call task\n  end\nend\n"
     TASK},
    {"deep-abort",
     "# A long chain of descendants grows from a child that has often read too early.\n"
     "set policy eager\nset calls 30\n"
     MAIN("  repeat\n    call slow\n    depend 50%\n    repeat 16\n      call task\n    end\n"
          "    print\n  end\n")
     "function slow\n  work 20x\n  publish\nend\n"
     TASK},
    {"producer-consumer",
     "# Workers allocate nearly every child, and the parent frees them.\n"
     "set policy eager\nset calls 100\nset grain 1us\n"
     MAIN("  repeat\n    call slow\n    repeat 64\n      call task\n    end\n    print\n  end\n")
     "function slow\n  work 200x\nend\n"
     TASK},
    {"parents",
     "# Several parents share the workers and the pool of children.\n"
     "set policy eager\nset parents 3\nset calls 300\n"
     MAIN(LOOP_OF("task"))
     TASK},
    {"predict",
     "# Results that follow four patterns, each at a site of its own.\n"
     "set policy eager\nset predictor hybrid\nset calls 300\n"
     MAIN(LOOP_OF("task") LOOP_OF("count") LOOP_OF("turn") LOOP_OF("look-up"))
     TASK
     "function count returns stride\n" TASK_BODY
     "function turn returns cycle\n" TASK_BODY
     "function look-up returns arguments\n" TASK_BODY},
};
/* clang-format on */

enum { BUILT_IN_COUNT = sizeof built_in / sizeof *built_in };

void print_built_in_names(FILE *file)
{
    for (size_t i = 0; i < BUILT_IN_COUNT; i++)
        fprintf(file, "%s\n", built_in[i].name);
}

static size_t read_file(Place place, char *bytes)
{
    FILE *const file = fopen(place.name, "re");
    if (!file && errno == ENOENT)
        fail(place, "no such workload or file; see --list");
    const size_t size = file ? fread(bytes, 1, MOST_TEXT_BYTES + 1, file) : 0;
    if (!file || ferror(file))
        fail(place, "%s", strerror(errno));
    if (size > MOST_TEXT_BYTES)
        fail(place, "the file is larger than 1 MiB");
    fclose(file);
    return size;
}

static size_t decode_utf16(Place place, char *bytes, size_t size, char *text)
{
    iconv_t decoder = iconv_open("UTF-8", "UTF-16");
    char *end = text;
    size_t room = 2 * size;
    if (decoder == (iconv_t)-1 || iconv(decoder, &bytes, &size, &end, &room) == (size_t)-1)
        fail(place, "the file starts as UTF-16, but cannot be read as that");
    iconv_close(decoder);
    return (size_t)(end - text);
}

static void decode_file(Place place, char *text)
{
    char *const bytes = allocate_or_fail(MOST_TEXT_BYTES + 1, 1);
    size_t size = read_file(place, bytes);
    if (memcmp(bytes, "\xFF\xFE", 2) == 0 || memcmp(bytes, "\xFE\xFF", 2) == 0) {
        size = decode_utf16(place, bytes, size, text);
    } else {
        const size_t mark = memcmp(bytes, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
        memcpy(text, bytes + mark, size -= mark);
    }
    free(bytes);
    if (strlen(text) < size) {
        for (place.line = 1; *text; text++)
            place.line += *text == '\n';
        fail(place, "a zero byte; save the file as UTF-8 text");
    }
}

char *source_text(const char *name)
{
    char *const text = allocate_or_fail(2 * MOST_TEXT_BYTES + 1, 1);
    for (size_t i = 0; i < BUILT_IN_COUNT; i++) {
        if (strcmp(name, built_in[i].name) == 0)
            return strcat(strcpy(text, "format 1\n"), built_in[i].text);
    }
    decode_file((Place){name, 0}, text);
    return text;
}
