/* Searches beside the program, where it was installed, and where the loader would. */
#include "alloc/heapprof/libraries.h"

#include <dlfcn.h>
#include <errno.h>
#include <glob.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>

#include "alloc/heapprof/binary.h"
#include "alloc/heapprof/message.h"

static char *find_in(const char *folder, const char *name)
{
    char *path = formatted("%s/%s", folder, name), *found = realpath(path, NULL);
    free(path);
    return found;
}

/* In the build tree, or else installed: under a prefix that may have moved, or in LIBDIR. */
static char *find_own(const char *built, const char *installed)
{
    char *program = realpath("/proc/self/exe", NULL);
    const char *folder = dirname(program);
    char *in_build = formatted(".libs/%s", built), *in_prefix = formatted("../lib/%s", installed);
    char *path = find_in(folder, in_build);
    if (!path)
        path = find_in(folder, in_prefix);
    if (!path)
        path = find_in(LIBDIR, installed);
    if (!path)
        fail(EXIT_PROFILER, "cannot find %s/%s", LIBDIR, installed);
    free(in_prefix);
    free(in_build);
    free(program);
    return path;
}

char *libraries_find_profiler(void)
{
    return find_own("libspmt-heapprof.so", "spmt/libspmt-heapprof.so");
}

/* Accepts libjemalloc.so.2, libjemalloc.so, libjemalloc and jemalloc. */
static char *find_version_in(const char *folder, const char *name)
{
    char *path = strstr(name, ".so") ? find_in(folder, name) : NULL;
    char *pattern = formatted("%s/%s%s%s*", folder, strncmp(name, "lib", 3) ? "lib" : "", name,
                              strstr(name, ".so") ? "" : ".so");
    glob_t found;
    if (!path && glob(pattern, 0, NULL, &found) == 0) {
        path = realpath(found.gl_pathv[0], NULL);
        globfree(&found);
    }
    free(pattern);
    return path;
}

static char *search(const char *name)
{
    void *program = dlopen(NULL, RTLD_LAZY);
    Dl_serinfo size = {.dls_size = sizeof size};
    dlinfo(program, RTLD_DI_SERINFOSIZE, &size);
    Dl_serinfo *folders = allocate(size.dls_size);
    *folders = size;
    dlinfo(program, RTLD_DI_SERINFO, folders);

    char *path = strstr(name, ".so") ? find_in(".", name) : NULL;
    for (unsigned i = 0; !path && i < folders->dls_cnt; i++)
        path = find_version_in(folders->dls_serpath[i].dls_name, name);
    if (!path)
        path = find_version_in("/usr/local/lib", name);
    if (!path)
        fail(EXIT_PROFILER, "no allocator named %s is installed; give its library's path", name);
    free(folders);
    return path;
}

char *libraries_find_allocator(const char *name)
{
    if (strcmp(name, "glibc") == 0)
        return NULL;
    if (strcmp(name, "spmt") == 0 || strcmp(name, "libspmt-malloc.so") == 0)
        return find_own("libspmt-malloc.so", "libspmt-malloc.so");
    char *path = strchr(name, '/') ? realpath(name, NULL) : search(name);
    if (!path)
        fail(EXIT_PROFILER, "%s: %s", name, strerror(errno));
    const struct binary_facts facts = binary_examine(path);
    if (!facts.is_x86_64 || !facts.is_library || !facts.exports_malloc)
        fail(EXIT_PROFILER, "%s is not an x86-64 shared library that defines malloc", path);
    return path;
}
