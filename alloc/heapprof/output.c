/* Writes the JSON, alone or inside the viewer. */
#include "alloc/heapprof/output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "alloc/heapprof/message.h"
#include "alloc/heapprof/page.h"

void output_check(const char *path)
{
    struct stat status;
    const int created = open(path, O_WRONLY | O_CREAT | O_EXCL, 0666);
    if (created >= 0) {
        close(created);
        unlink(path);
    } else if (errno != EEXIST || (access(path, W_OK) != 0 && errno != ENOENT)) {
        fail(EXIT_PROFILER, "cannot write %s: %s", path, strerror(errno));
    } else if (stat(path, &status) == 0 && S_ISDIR(status.st_mode)) {
        fail(EXIT_PROFILER, "cannot write %s: it is a folder", path);
    }
}

/* With no "<" in it, the JSON cannot end the page's element that holds it. */
static int write_inert(const char *bytes, size_t length, void *stream)
{
    for (size_t i = 0; i < length; i++)
        if ((bytes[i] == '<' ? fputs("\\u003c", stream) : fputc_unlocked(bytes[i], stream)) == EOF)
            return -1;
    return 0;
}

static bool write_between(const char *path, const char *before, const json_t *profile,
                          const char *after)
{
    FILE *stream = fopen(path, "w");
    bool written = stream && fputs(before, stream) != EOF &&
                   json_dump_callback(profile, write_inert, stream, JSON_REAL_PRECISION(7)) == 0 &&
                   fputs(after, stream) != EOF;
    if (stream && fclose(stream) != 0)
        written = false;
    if (!written)
        say("cannot write %s: %s", path, strerror(errno));
    return written;
}

bool output_json(const char *path, const json_t *profile)
{
    return write_between(path, "", profile, "\n");
}

bool output_html(const char *path, const json_t *profile)
{
    return write_between(path, page_before_data, profile, page_after_data);
}
