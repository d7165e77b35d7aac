/* A child: it runs twins on a fiber until it must stop, and is then suspended where it stands. */
#ifndef NATIVE_CHILD_H
#define NATIVE_CHILD_H

#include <pthread.h>

#include "libspmt/native/fiber.h"
#include "libspmt/native/runner.h"

enum { FUEL = 128 };

typedef struct Worker {
    Runner runner;
    Fiber *fiber;
    size_t floor; /* The height of the frame that the child was forked in. */
    int64_t started_at, looked_at;
    long barriers, next_review;
    bool may_read_ahead;
    pthread_t thread;
    void *signal_stack;
    volatile AO_t patience_ends; /* That of its parent, once it is waiting. */
} Worker;

/* NULL for a parent. */
static inline Worker *as_worker(Runner *runner)
{
    return runner->child ? (Worker *)runner : NULL;
}

/* Its fiber's function. */
void child_go_on(void);

/* Roughly how long its barriers have taken, and whether they spoil work that took `time`. */
int64_t child_barrier_time(const Worker *worker);
bool child_is_a_burden(const Worker *worker, int64_t time);

/* Stops a child, and returns only if it is committed, on its parent. A parent just goes on. */
void become_parent(spmt_stop cause);

/* Stops a child that will not be resumed: it keeps a journal, or SPMT_GO_ON aborts it. */
_Noreturn void child_give_up(spmt_stop cause);

/* Bracket code that may take a lock. False if too little stack is left for it. */
bool child_enter_library(Worker *worker);
void child_leave_library(Worker *worker);

/* Counts a slow barrier as that many, and polls if the fuel has run out. It may suspend. */
void burn_fuel(long barriers);

/* The twin of a function. If it has none, the caller becomes the parent and gets the function. */
spmt_function *twin_or_plain(spmt_function *function);

/* Returns the new frame's height, or NO_FRAME with the caller now the parent. */
#define NO_FRAME ((size_t)-1)
size_t child_push(Kind kind, spmt_function *body, void *env, long from, long to);

/* Runs the frame's iterations until they are over, or the caller has become the parent. */
void child_iterate(size_t height);

#endif
