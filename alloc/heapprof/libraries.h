/* Finds the libraries to preload. Each function returns an absolute path, or exits. */
#ifndef SPMT_HEAPPROF_LIBRARIES_H
#define SPMT_HEAPPROF_LIBRARIES_H

char *libraries_find_profiler(void);

/* NULL for glibc, which needs no preloading. */
char *libraries_find_allocator(const char *name);

#endif
