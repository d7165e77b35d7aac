/* Starts the runtime at its first use, attaches threads, and follows the process through fork() and
 * exit. */
#include "libspmt/native/process.h"

#include <errno.h>
#include <spmt/statistics.h>
#include <string.h>
#include <sys/mman.h>

#include "libspmt/native/child.h"
#include "libspmt/native/faults.h"
#include "libspmt/native/names.h"
#include "libspmt/native/parent.h"
#include "libspmt/native/settings.h"
#include "libspmt/native/twins.h"

#define FRAME_BYTES ((size_t)16 << 20)
#define SMALLEST_FIBER ((size_t)8 << 20)
#define LARGEST_FIBER ((size_t)4 << 30)

_Thread_local Runner *volatile this_runner __attribute__((tls_model("initial-exec")));

static struct {
    pthread_mutex_t lock;
    pthread_key_t key; /* For its destructor. */
    unsigned users;    /* The threads that have a value for it. */
    bool has_started, is_a_fork;
    bool speculates;
    spmt_policy policy;
    spmt_runtime *runtime;
} process = {.lock = PTHREAD_MUTEX_INITIALIZER};

/* Shared by the threads that never speculate. Nothing writes to it. */
static Parent alone = {.runner = {.direct.bytes = SIZE_MAX, .context = &alone.context}};

spmt_policy process_policy(void)
{
    return process.policy;
}

void process_note(const char *text)
{
    spmt_set_note(process.runtime, text);
}

void distrust_read_only(void)
{
    Parent *const parent = (Parent *)current_runner();
    Conditions *const conditions = &parent->runner.conditions;
    memset(conditions->read_only, 0, sizeof conditions->read_only);
    conditions->promises_made++;
    parent->distrusts_read_only = true;
    process_note("a body stored to a range given to spmt_read_only: results may be wrong");
}

/* A program that is to run alone still has a runtime, with no workers, for its statistics. */
static void start(void)
{
    spmt_config config = {.host = {.caller = caller,
                                   .run = run_child,
                                   .start_worker = start_worker,
                                   .end_worker = end_worker,
                                   .name_site = name_site,
                                   .name_address = name_address,
                                   .guard = guard,
                                   .interrupt = interrupt_child,
                                   .settle = settle}};
    const char *hindrance = settings_read(&config);
    if (!hindrance && !twins_exist())
        hindrance = "sequential: there are no twins; mark the bodies SPMT_SPECULATIVE, and compile "
                    "with the GCC that built spmt-native and the flags from pkg-config, without "
                    "-flto or -fsanitize";
    if (!hindrance && !fibers_start())
        hindrance = "sequential: out of memory";
    if (hindrance)
        config = (spmt_config){.host = config.host, .cores = 1};

    process.has_started = true;
    process.policy = config.policy;
    if (spmt_create(&config, &process.runtime) != SPMT_OK)
        return;
    process.speculates = spmt_worker_count(process.runtime) > 0;
    if (process.speculates)
        faults_start();
    else
        process_note(hindrance ? hindrance : "sequential: there is only one core");
}

static void find_machine_stack(Parent *parent)
{
    pthread_attr_t attributes;
    void *start = NULL;
    size_t bytes = 0;
    if (pthread_getattr_np(pthread_self(), &attributes) == 0) {
        pthread_attr_getstack(&attributes, &start, &bytes);
        pthread_attr_destroy(&attributes);
    }
    parent->machine_stack = (Range){(uintptr_t)start, bytes};
    bytes = bytes < SMALLEST_FIBER ? SMALLEST_FIBER : bytes > LARGEST_FIBER ? LARGEST_FIBER : bytes;
    parent->machine_stack_bytes = (bytes + SMALLEST_FIBER - 1) / SMALLEST_FIBER * SMALLEST_FIBER;
}

/* Its frames follow it in one mapping. NULL if memory is short. */
static Parent *create_parent(void)
{
    Parent *const parent = mmap(NULL, sizeof *parent + FRAME_BYTES, PROT_READ | PROT_WRITE,
                                MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (parent == MAP_FAILED)
        return NULL;
    char *const base = (char *)(parent + 1);
    parent->context.frames = (spmt_frames){.base = base, .top = base, .limit = base + FRAME_BYTES};
    parent->runner = (Runner){.direct.bytes = SIZE_MAX, .context = &parent->context};
    parent->should_offer = true;
    find_machine_stack(parent);
    parent->attachment = spmt_attach(process.runtime, &parent->context, parent);
    if (parent->attachment)
        spmt_block(parent->attachment);
    return parent;
}

static void destroy_parent(Parent *parent)
{
    if (parent->attachment) {
        parent_abandon(parent, frame_at(&parent->runner, 0));
        spmt_unblock(parent->attachment);
        spmt_detach(parent->attachment);
    }
    munmap(parent, sizeof *parent + FRAME_BYTES);
}

static void count_this_thread(void)
{
    if (!pthread_getspecific(process.key) && pthread_setspecific(process.key, &process) == 0)
        process.users++;
}

Runner *attach_thread(void)
{
    const int error = errno;
    pthread_mutex_lock(&process.lock);
    if (!process.has_started)
        start();
    count_this_thread();
    Parent *const parent = process.speculates ? create_parent() : NULL;
    pthread_mutex_unlock(&process.lock);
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
    pthread_mutex_lock(&process.lock);
    if (--process.users == 0 && process.speculates) {
        settings_write_files(process.runtime);
        spmt_destroy(process.runtime);
        process.runtime = NULL;
        process.speculates = false;
    }
    pthread_mutex_unlock(&process.lock);
}

static void lock(void)
{
    pthread_mutex_lock(&process.lock);
}

static void unlock(void)
{
    pthread_mutex_unlock(&process.lock);
}

/* The new process has no workers, and the runtime's locks may be held for ever. It forgets its
 * children, and runs on alone. */
static void after_fork(void)
{
    Parent *const parent = (Parent *)this_runner;
    if (parent && parent != &alone) {
        parent->attachment = NULL;
        parent->is_running = false;
        parent->context.frames.watermark = NULL;
    }
    process.is_a_fork = process.has_started;
    process.speculates = false;
    unlock();
}

static __attribute__((constructor)) void on_load(void)
{
    if (pthread_key_create(&process.key, end_thread) != 0 ||
        pthread_atfork(lock, unlock, after_fork) != 0) {
        process.has_started = true;
        return;
    }
    count_this_thread();
}

/* Other threads may still be running, so the runtime stays. */
static __attribute__((destructor)) void on_exit_of_process(void)
{
    if (!process.is_a_fork)
        settings_write_files(process.runtime);
}
