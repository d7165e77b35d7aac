/* Reads resident sizes from /proc. */
#include "alloc/heapprof/resident.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static uint64_t bytes_after(const char *status, const char *label)
{
    const char *line = strstr(status, label);
    return line ? 1024 * strtoull(line + strlen(label), NULL, 10) : 0;
}

struct resident resident_of(int pid)
{
    char path[32], status[2048] = "";
    snprintf(path, sizeof path, "/proc/%d/status", pid);
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return (struct resident){0};
    if (read(file, status, sizeof status - 1) < 0)
        status[0] = '\0';
    close(file);
    return (struct resident){bytes_after(status, "\nVmRSS:"), bytes_after(status, "\nVmHWM:")};
}
