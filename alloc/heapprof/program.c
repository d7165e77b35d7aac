/* Looks at a command before running it, since the loader ignores LD_PRELOAD in silence. */
#include "alloc/heapprof/program.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "alloc/heapprof/binary.h"
#include "alloc/heapprof/message.h"

static char *find_on_path(const char *name)
{
    if (strchr(name, '/'))
        return copy_of(name);
    char *folders = copy_of(getenv("PATH") ? getenv("PATH") : "/bin:/usr/bin");
    for (char *rest = folders, *folder; (folder = strsep(&rest, ":"));) {
        char *path = formatted("%s/%s", folder[0] ? folder : ".", name);
        struct stat file;
        if (access(path, X_OK) == 0 && stat(path, &file) == 0 && S_ISREG(file.st_mode)) {
            free(folders);
            return path;
        }
        free(path);
    }
    free(folders);
    return NULL;
}

bool program_is_on_path(const char *name)
{
    char *path = find_on_path(name);
    const bool found = path != NULL;
    free(path);
    return found;
}

static void check_privilege(const char *path, const struct stat *file)
{
    const bool setuid = file->st_mode & S_ISUID, setgid = file->st_mode & S_ISGID;
    const bool capable = getuid() != 0 && getxattr(path, "security.capability", NULL, 0) > 0;
    if ((setuid && file->st_uid != getuid()) || (setgid && file->st_gid != getgid()) || capable)
        fail(EXIT_PROFILER,
             "%s is setuid, setgid or has capabilities, so the loader will not preload the "
             "profiler; profile a plain copy of it",
             path);
    if (setuid || setgid)
        say("%s is setuid or setgid, and can be profiled only because it is your own", path);
}

static void check_binary(const char *path)
{
    struct stat file;
    const struct binary_facts facts = binary_examine(path);
    if (stat(path, &file) != 0 || !facts.is_elf)
        return;
    if (!facts.is_x86_64)
        fail(EXIT_PROFILER, "%s is not an x86-64 program", path);
    if (!facts.is_dynamic)
        fail(EXIT_PROFILER,
             "%s is statically linked, so the profiler cannot be preloaded; link it dynamically",
             path);
    check_privilege(path, &file);
    if (facts.exports_malloc)
        say("%s defines its own malloc: calls of that cannot be seen", path);
}

/* A script is as good as its interpreter. */
static void check_interpreter(const char *path)
{
    char interpreter[256];
    FILE *script = fopen(path, "re");
    if (!script)
        return;
    if (fscanf(script, "#!%255s", interpreter) == 1)
        check_binary(interpreter);
    fclose(script);
}

void program_check(const char *name)
{
    char *path = find_on_path(name);
    struct stat file;
    if (!path)
        fail(EXIT_NOT_FOUND, "%s: command not found", name);
    if (access(path, X_OK) != 0 || stat(path, &file) != 0)
        fail(errno == ENOENT ? EXIT_NOT_FOUND : EXIT_CANNOT_RUN, "%s: %s", path, strerror(errno));
    if (!S_ISREG(file.st_mode))
        fail(EXIT_CANNOT_RUN, "%s is not a program", path);
    check_binary(path);
    check_interpreter(path);
    free(path);
}
