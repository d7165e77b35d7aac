/* What the statistics, the trace and the report are told of frames and of memory. */
#ifndef VM_SPECULATION_NAMES_H
#define VM_SPECULATION_NAMES_H

#include <spmt/jvm_names.h>

#include "model/code.h"

/* Whether it is not the JDK's, and does more than carry a call on, as a lambda's class does. */
bool method_is_the_programs(const Method *method);

/* The model's. */
void describe_frame(const void *handle, spmt_jvm_frame_names *names);

/* The host's, for what is in no object or class. */
void name_address(const void *address, char *name, size_t size, void *context);

#endif
