/* The options of a simulation. */
#ifndef VM_SIMULATION_OPTIONS_H
#define VM_SIMULATION_OPTIONS_H

#include <spmt/jvm_options.h>

extern const char simulation_option_help[];

/* As spmt_jvm_read_option(), which gets any option that is not the simulation's. */
const char *simulation_read_option(spmt_jvm_options *options, const char *argument);

#endif
