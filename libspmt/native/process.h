/* What the process shares: its settings, its runtime, and the files that it writes at exit. */
#ifndef NATIVE_PROCESS_H
#define NATIVE_PROCESS_H

#include <spmt/spmt.h>

#define OUT_OF_MEMORY "out of memory: a thread ran sequentially"

/* The first call reads the settings. False if the program is to run sequentially. */
bool process_set_up(const spmt_host *host);

/* As spmt_attach(). The first call starts the runtime. NULL if the thread must run alone. */
spmt_parent *process_attach(spmt_context *context, void *thread);

spmt_policy process_policy(void);

/* Tells the statistics why something is not speculated. Safe from any thread. */
void process_note(const char *text);

/* The last two need the lock. */
void process_lock(void);
void process_unlock(void);
void process_end_runtime(void);
void process_note_fork(void);

#endif
