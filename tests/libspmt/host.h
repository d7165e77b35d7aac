/* A host for tests, whose children run scripts written in C. */
#ifndef TESTS_LIBSPMT_HOST_H
#define TESTS_LIBSPMT_HOST_H

#include <spmt/child.h>
#include <spmt/statistics.h>

enum { SLOTS = 4, MOST_FRAMES = 16384 };

typedef struct Frame Frame;

/* What a child does with the rest of a frame. Its address also names the call's site. */
typedef spmt_stop Script(spmt_child *child, Frame **top);

struct Frame {
    Script *then; /* NULL if no child may go on here. */
    uint64_t slots[SLOTS];
};

typedef struct Thread {
    spmt_context context;
    spmt_parent *parent;
    Frame *top;
    volatile AO_t started, finished; /* Its children's scripts. */
    Frame memory[MOST_FRAMES];
} Thread;

/* Both are there once host_start() has returned. */
extern spmt_runtime *runtime;
extern Thread *const P;

/* Fills in `caller` and `run`, and two cores unless it says otherwise. */
spmt_config host_config(spmt_config config);
spmt_stop host_run(spmt_child *child, void **frame, void *worker, void *context);

void host_start(spmt_config config);
void host_end(void);

/* Attaches a thread that has one frame. */
void thread_attach(Thread *thread);

/* Pushes a frame. call() then polls, and speculate() also waits until a child has finished. */
void push(Thread *thread, Script *then);
void call(Thread *thread, Script *then);
void speculate(Thread *thread, Script *then);

/* Returns from the top frame, and tells whether a child was committed. */
bool leave(Thread *thread, uint64_t result);

bool has_children(const Thread *thread);

/* The same for a child. */
spmt_stop child_call(spmt_child *child, Frame **top, Script *then);
spmt_stop child_leave(spmt_child *child, Frame **top);

/* Polls until the child must stop. */
spmt_stop loop_for_ever(spmt_child *child, Frame **top);
spmt_stop do_nothing(spmt_child *child, Frame **top);

/* Eight bytes through the buffer, which must not refuse. */
uint64_t load(spmt_child *child, const uint64_t *address);
void store(spmt_child *child, uint64_t *address, uint64_t bits);

/* Sleeps, so that other threads run even on one core. */
void give_way(void);
void raise_flag(volatile AO_t *flag);
void wait_for(const volatile AO_t *flag, AO_t count);

spmt_statistics statistics(void);

#endif
