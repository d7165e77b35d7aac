/* Follows the program's threads from their first use of the library to their end, and through
 * fork(). */
#include "libspmt/native/threads.h"

#include <errno.h>
#include <pthread.h>
#include <sys/mman.h>

#include "libspmt/native/faults.h"
#include "libspmt/native/names.h"
#include "libspmt/native/parent.h"
#include "libspmt/native/process.h"
#include "libspmt/native/worker.h"

#define FRAME_BYTES ((size_t)16 << 20)

static const spmt_host host = {.caller = caller,
                               .run = run_child,
                               .start_worker = start_worker,
                               .end_worker = end_worker,
                               .name_site = name_site,
                               .name_address = name_address,
                               .guard = guard,
                               .interrupt = interrupt_child,
                               .settle = settle};

static pthread_key_t key;   /* For its destructor. */
static volatile AO_t users; /* The threads that have a value for it. */
static bool can_follow_threads;

/* Shared by the threads that never speculate. Nothing writes to it. */
static Parent alone = {.runner = {.direct.bytes = SIZE_MAX, .context = &alone.context},
                       .is_alone = true};

/* Its frames follow it in one mapping. NULL if memory is short. */
static Parent *create_parent(void)
{
    Parent *const parent = mmap(NULL, sizeof *parent + FRAME_BYTES, PROT_READ | PROT_WRITE,
                                MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (parent == MAP_FAILED)
        return NULL;
    char *const base = (char *)(parent + 1);
    parent->context.frames = (spmt_frames){.base = base, .top = base, .limit = base + FRAME_BYTES};
    parent->runner = (Runner){
        .direct.bytes = SIZE_MAX, .context = &parent->context, .view = view_of_this_thread()};
    return parent;
}

static void destroy_parent(Parent *parent)
{
    if (parent->attachment) {
        parent_abandon(parent, frame_at(&parent->runner, 0));
        spmt_unblock(parent->attachment);
        spmt_detach(parent->attachment);
    }
    parent->runner.view->gates[false] = &gate_open;
    munmap(parent, sizeof *parent + FRAME_BYTES);
}

static bool count_this_thread(void)
{
    if (!pthread_getspecific(key) && pthread_setspecific(key, &key) == 0)
        AO_fetch_and_add1(&users);
    return pthread_getspecific(key);
}

Runner *create_runner(void)
{
    const int error = errno;
    const bool is_followed = can_follow_threads && count_this_thread();
    const bool may_speculate = process_set_up(&host);
    Parent *const parent = may_speculate && is_followed ? create_parent() : NULL;
    if (may_speculate && !parent)
        process_note(OUT_OF_MEMORY);
    errno = error;
    return this_runner = parent ? &parent->runner : &alone.runner;
}

/* Workers must not keep the process alive once its own threads, main among them, have ended. */
static void end_thread(void *value)
{
    (void)value;
    if (this_runner && this_runner != &alone.runner)
        destroy_parent((Parent *)this_runner);
    this_runner = NULL;
    process_lock();
    if (AO_fetch_and_sub1(&users) == 1)
        process_end_runtime();
    process_unlock();
}

/* The new process has no workers, so its thread forgets its children. */
static void after_fork(void)
{
    Parent *const parent = (Parent *)this_runner;
    if (parent && parent->attachment) {
        parent->attachment = NULL;
        parent->is_alone = true;
        parent->is_running = false;
        parent->context.frames.watermark = NULL;
    }
    AO_store(&users, pthread_getspecific(key) != NULL);
    process_note_fork();
    process_unlock();
}

static __attribute__((constructor)) void on_load(void)
{
    can_follow_threads = pthread_key_create(&key, end_thread) == 0 &&
                         pthread_atfork(process_lock, process_unlock, after_fork) == 0 &&
                         count_this_thread();
}
