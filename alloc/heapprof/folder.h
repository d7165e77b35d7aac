/* The temporary folder in which a run's processes leave their results. */
#ifndef SPMT_HEAPPROF_FOLDER_H
#define SPMT_HEAPPROF_FOLDER_H

#include <dirent.h>

struct folder {
    char *path;
    DIR *listing;
};

/* Exits if there is no room for one. */
struct folder folder_create(void);

/* With all that is in it. */
void folder_remove(struct folder folder);

#endif
