/* Starts the runtime when a thread first wants a child, and follows the process through fork() and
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

#define NO_MEMORY "sequential: out of memory"
#define FRAME_BYTES ((size_t)16 << 20)
#define SMALLEST_FIBER ((size_t)8 << 20)
#define LARGEST_FIBER ((size_t)4 << 30)

_Thread_local Runner *volatile this_runner __attribute__((tls_model("initial-exec")));

static struct {
    pthread_mutex_t lock;
    pthread_key_t key; /* For its destructor. */
    unsigned users;    /* The threads that have a value for it. */
    bool has_settings, has_started, is_a_fork;
    const char *hindrance; /* Why it runs sequentially, if it must. */
    spmt_config config;
    spmt_runtime *runtime;
} process = {.lock = PTHREAD_MUTEX_INITIALIZER};

/* Shared by the threads that never speculate. Nothing writes to it. */
static Parent alone = {.runner = {.direct.bytes = SIZE_MAX, .context = &alone.context},
                       .is_alone = true};

spmt_policy process_policy(void)
{
    return process.config.policy;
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

static void read_settings(void)
{
    process.has_settings = true;
    process.config.host = (spmt_host){.caller = caller,
                                      .run = run_child,
                                      .start_worker = start_worker,
                                      .end_worker = end_worker,
                                      .name_site = name_site,
                                      .name_address = name_address,
                                      .guard = guard,
                                      .interrupt = interrupt_child,
                                      .settle = settle};
    process.hindrance = settings_read(&process.config);
    if (!process.hindrance && !twins_exist())
        process.hindrance =
            "sequential: there are no twins; mark the bodies SPMT_SPECULATIVE, and compile with "
            "the "
            "GCC that built spmt-native and the flags from pkg-config, without -flto or -fsanitize";
}

static void start(void)
{
    process.has_started = true;
    if (!fibers_start() || spmt_create(&process.config, &process.runtime) != SPMT_OK)
        process.hindrance = NO_MEMORY;
    else if (!spmt_worker_count(process.runtime))
        process.hindrance = "sequential: there is only one core, or no thread could be started";
    else
        faults_start();
}

/* A program that has run alone gets a runtime with no workers, for its statistics. */
static void write_files(void)
{
    if (!settings_name_files())
        return;
    if (!process.runtime) {
        const spmt_config config = {.host = process.config.host, .cores = 1};
        if (!process.hindrance)
            process.hindrance = "sequential: no loop was long enough to repay starting a worker";
        spmt_create(&config, &process.runtime);
    }
    if (process.runtime && process.hindrance)
        process_note(process.hindrance);
    settings_write_files(process.runtime);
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
    parent->runner = (Runner){
        .direct.bytes = SIZE_MAX, .context = &parent->context, .view = view_of_this_thread()};
    return parent;
}

bool process_attach(Parent *parent)
{
    if (parent->is_alone)
        return false;
    const int error = errno;
    pthread_mutex_lock(&process.lock);
    if (!process.has_started)
        start();
    if (!process.hindrance) {
        find_machine_stack(parent);
        parent->attachment = spmt_attach(process.runtime, &parent->context, parent);
        if (!parent->attachment)
            process_note(NO_MEMORY);
    }
    pthread_mutex_unlock(&process.lock);
    parent->is_running = parent->should_offer = parent->attachment != NULL;
    parent->is_alone = !parent->attachment;
    errno = error;
    return parent->attachment;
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

static void count_this_thread(void)
{
    if (!pthread_getspecific(process.key) && pthread_setspecific(process.key, &process) == 0)
        process.users++;
}

Runner *create_runner(void)
{
    const int error = errno;
    pthread_mutex_lock(&process.lock);
    if (!process.has_settings)
        read_settings();
    count_this_thread();
    Parent *const parent = process.hindrance ? NULL : create_parent();
    if (!parent && !process.hindrance && !process.has_started)
        process.hindrance = NO_MEMORY;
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
    if (--process.users == 0 && !process.hindrance && process.runtime) {
        if (!process.is_a_fork)
            write_files();
        spmt_destroy(process.runtime);
        process.runtime = NULL;
        process.hindrance = "sequential: the program's threads have ended";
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
    process.is_a_fork = process.has_settings;
    if (process.has_started) {
        process.hindrance = "sequential: forked while there were workers";
        if (parent && parent != &alone) {
            parent->attachment = NULL;
            parent->is_alone = true;
            parent->is_running = false;
            parent->context.frames.watermark = NULL;
        }
    }
    unlock();
}

static __attribute__((constructor)) void on_load(void)
{
    if (pthread_key_create(&process.key, end_thread) != 0 ||
        pthread_atfork(lock, unlock, after_fork) != 0) {
        process.has_settings = true;
        process.hindrance = NO_MEMORY;
        return;
    }
    count_this_thread();
}

/* Other threads may still be running, so the runtime stays. */
static __attribute__((destructor)) void on_exit_of_process(void)
{
    if (!process.is_a_fork)
        write_files();
}
