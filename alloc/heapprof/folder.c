/* Makes and removes temporary folders. */
#include "alloc/heapprof/folder.h"

#include <stdbool.h>
#include <stdlib.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "alloc/heapprof/message.h"

enum { ROOM_MIB = 8 };

/* A record is mapped, so a file system that filled up would kill the program with SIGBUS. */
static bool has_room(const char *place)
{
    struct statvfs space;
    return statvfs(place, &space) == 0 &&
           (space.f_blocks == 0 || space.f_bavail * space.f_frsize >= ROOM_MIB << 20);
}

/* Memory is preferred to a disk, which would keep writing the records back. */
struct folder folder_create(void)
{
    const char *const places[] = {"/dev/shm", getenv("TMPDIR"), "/tmp"};
    for (size_t i = 0; i < sizeof places / sizeof *places; i++) {
        if (!places[i] || places[i][0] != '/' || !has_room(places[i]))
            continue;
        struct folder folder = {.path = formatted("%s/spmt-heapprof.XXXXXX", places[i])};
        if (mkdtemp(folder.path) && (folder.listing = opendir(folder.path)))
            return folder;
        free(folder.path);
    }
    fail(EXIT_PROFILER,
         "cannot make a temporary folder: none of /dev/shm, $TMPDIR and /tmp is writable with %d "
         "MiB free",
         ROOM_MIB);
}

void folder_remove(struct folder folder)
{
    rewinddir(folder.listing);
    for (const struct dirent *entry; (entry = readdir(folder.listing));)
        unlinkat(dirfd(folder.listing), entry->d_name, 0);
    closedir(folder.listing);
    rmdir(folder.path);
    free(folder.path);
}
