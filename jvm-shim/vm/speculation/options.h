/* What the --spmt options asked for. */
#ifndef VM_SPECULATION_OPTIONS_H
#define VM_SPECULATION_OPTIONS_H

#include <spmt/spmt.h>

typedef struct SpeculationOptions {
    bool is_off, has_no_workers;
    spmt_config runtime;
    const char *statistics_path;
} SpeculationOptions;

/* Fixed once the command line is read. */
extern SpeculationOptions speculation_options;

#endif
