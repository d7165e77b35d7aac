/* A parent's start and end, and its promises. */
#include "libspmt/native/parent.h"

#include <errno.h>
#include <pthread.h>
#include <sys/mman.h>

#include "libspmt/native/child/chunk.h"
#include "libspmt/native/children.h"
#include "libspmt/native/process.h"

/* A process's round trip costs some fifty times a thread's, and so the controller's times are
 * longer. docs/native.md has the reasons. */
#define SCALE                                                                          \
    "trial=3ms,shortest_chunk=300us,longest_chunk=100ms,memory=200ms,most_credit=8ms," \
    "fork_cost=20us,exploration=1%,iteration_cost=6ns,checking=3%"

static const size_t no_floor = 0, highest_floor = SIZE_MAX;

SPMT_API _Thread_local const size_t *spmt_sequence_floor = &no_floor;
_Thread_local Parent *this_parent;

static pthread_key_t key;
static bool has_key;

static void end(void *state)
{
    Parent *const parent = state;
    this_parent = NULL;
    spmt_sequence_floor = &highest_floor;
    if (parent->controller) {
        children_end(parent);
        process_detach(parent->observed);
        spmt_controller_destroy(parent->controller);
    }
    munmap(parent, sizeof *parent);
}

static void make_key(void)
{
    has_key = pthread_key_create(&key, end) == 0;
}

static int64_t parameter(const Parent *parent, const char *name)
{
    return spmt_controller_parameter(parent->controller, name);
}

static void read_parameters(Parent *parent)
{
    parent->tuning = (Tuning){.trap = parameter(parent, "trap_cost"),
                              .access = parameter(parent, "patch_cost"),
                              .spin = parameter(parent, "spin"),
                              .trifle = parameter(parent, "trifle"),
                              .time_per_check = WHOLE_SHARE / parameter(parent, "checking")};
    parent->shortest_chunk = parameter(parent, "shortest_chunk");
    parent->shortest_iteration =
        parameter(parent, "iteration_cost") * WHOLE_SHARE / parameter(parent, "worker_price");
    parent->trial = parameter(parent, "trial");
    parent->exploration = parameter(parent, "exploration");
}

static Parent *create(const Settings *settings)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_key);
    Parent *const parent = mmap(arena_far_place(), sizeof *parent, PROT_READ | PROT_WRITE,
                                MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (parent == MAP_FAILED)
        return NULL;
    parent->workers = (unsigned)lesser(settings->workers, MOST_CHILDREN - SPARE_CHILDREN);
    if (!has_key || madvise(parent, sizeof *parent, MADV_WIPEONFORK) ||
        spmt_controller_create(parent->workers, SCALE, &parent->controller) != SPMT_OK ||
        pthread_setspecific(key, parent)) {
        spmt_controller_destroy(parent->controller);
        munmap(parent, sizeof *parent);
        return NULL;
    }
    read_parameters(parent);
    parent->policy = settings->policy;
    parent->random = settings->seed;
    parent->observed = process_attach(&parent->context);
    parent->is_live = true;
    return parent;
}

Parent *parent_start(void)
{
    if (spmt_sequence_floor == &highest_floor)
        return NULL;
    const int error = errno;
    int cancel_state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    spmt_sequence_floor = &highest_floor;
    const Settings *const settings = process_settings();
    this_parent = settings->workers ? create(settings) : NULL;
    if (this_parent)
        spmt_sequence_floor = &this_parent->recursion.floor;
    else if (settings->workers)
        process_note(OUT_OF_MEMORY);
    pthread_setcancelstate(cancel_state, NULL);
    errno = error;
    return this_parent;
}

bool spmt_set_read_only(const void *start, size_t bytes)
{
    chunk_hand_over(SPMT_STOP_UNSAFE, (uintptr_t)spmt_set_read_only);
    Parent *const parent = parent_enter();
    if (!parent)
        return true;
    Range *found = NULL;
    for (Range *range = parent->read_only; range < parent->read_only + MOST_READ_ONLY; range++) {
        if (range->end ? range->start == (uintptr_t)start : bytes && !found)
            found = range;
    }
    if (found) {
        *found = bytes ? (Range){(uintptr_t)start, (uintptr_t)start + bytes} : (Range){0};
        parent->promises++;
    }
    return found;
}

/* Other threads may still be running. Their children end with them. */
static __attribute__((destructor)) void on_exit_of_process(void)
{
    if (this_parent && this_parent->controller)
        children_end(this_parent);
    process_end();
}
