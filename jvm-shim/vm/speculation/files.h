/* The files that the --spmt options ask for: the statistics, the trace and the report. */
#ifndef VM_SPECULATION_FILES_H
#define VM_SPECULATION_FILES_H

#include <spmt/spmt.h>

/* Both give NULL, or the cause. The files are opened first, so that a bad path costs no run. */
const char *files_open(void);
const char *files_write(spmt_runtime *runtime);

#endif
