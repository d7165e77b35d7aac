/* All that the VM outside the interpreter needs to know of speculation. */
#ifndef VM_SPECULATION_SPECULATION_H
#define VM_SPECULATION_SPECULATION_H

#include <spmt/jvm_options.h>

#include "base/value.h"

/* Fixed once the command line is read. */
extern spmt_jvm_options speculation_options;

/* Call once the VM has booted, before the main class is initialised. NULL, or the cause. */
const char *speculation_start(void);

/* NULL while speculation is off. */
spmt_runtime *speculation_runtime(void);

/* Call once, as the process exits, from any thread. Writes the files that the options asked for.
 * NULL, or the cause. */
const char *speculation_finish(void);

/* Each of the program's threads, main too, calls these before and after its Java code. */
void speculation_attach(Thread *thread);
void speculation_detach(Thread *thread);

/* Call before `thread` starts another of the program's threads, or with NULL before one attaches.
 */
void speculation_before_thread_start(Thread *thread);

/* Whether no other thread speculates, so that this one's pauses would help nobody. */
bool speculation_is_sole_parent(const Thread *thread);

/* Bracket a collection that must free all that the program has dropped, from any thread but a
 * worker. Give the second what the first returned. */
spmt_runtime *speculation_ban_children(void);
void speculation_allow_children(spmt_runtime *banned);

#endif
