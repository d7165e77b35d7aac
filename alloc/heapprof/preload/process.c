/* Starts the profiler in a process, at its first observed call: that may precede any constructor.
 */
#include "alloc/heapprof/preload/process.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <link.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "alloc/heapprof/preload/regions.h"
#include "alloc/heapprof/preload/shadow.h"
#include "alloc/heapprof/preload/sites.h"
#include "alloc/heapprof/preload/survey.h"
#include "alloc/heapprof/preload/system_calls.h"
#include "alloc/heapprof/preload/thread.h"

enum { SPINS_BEFORE_SLEEP = 200 };

struct gate gate;
struct record *record;
struct wrapped wrapped;

/* What a child inherits. */
static struct {
    AO_t generation;
    bool sees_libc_calls;
    char folder[TEXT_BYTES], command[TEXT_BYTES];
} image;

/* Points at argc, argv and the environment, even before libc has set `environ`. */
extern void *__libc_stack_end;

bool process_lock(void)
{
    if (self.holds_lock)
        return false;
    self.holds_lock = true;
    for (int tries = 0; AO_test_and_set_acquire(&gate.lock) == AO_TS_SET; tries++)
        if (tries > SPINS_BEFORE_SLEEP)
            machine_syscall(SYS_nanosleep, (long[6]){(long)&(struct timespec){.tv_nsec = 1000}});
    return true;
}

void process_unlock(void)
{
    AO_CLEAR(&gate.lock);
    self.holds_lock = false;
}

static const struct link_map *module_of(const void *address)
{
    struct dl_find_object found;
    return _dl_find_object((void *)address, &found) == 0 ? found.dlfo_link_map : NULL;
}

bool same_module(const void *a, const void *b)
{
    return module_of(a) == module_of(b);
}

static void find_wrapped(void)
{
    wrapped.malloc = dlsym(RTLD_NEXT, "malloc");
    wrapped.free = dlsym(RTLD_NEXT, "free");
    wrapped.calloc = dlsym(RTLD_NEXT, "calloc");
    wrapped.realloc = dlsym(RTLD_NEXT, "realloc");
    wrapped.posix_memalign = dlsym(RTLD_NEXT, "posix_memalign");
    wrapped.aligned_alloc = dlsym(RTLD_NEXT, "aligned_alloc");
    wrapped.memalign = dlsym(RTLD_NEXT, "memalign");
    wrapped.valloc = dlsym(RTLD_NEXT, "valloc");
    wrapped.pvalloc = dlsym(RTLD_NEXT, "pvalloc");
    wrapped.mmap = dlsym(RTLD_NEXT, "mmap");
    wrapped.munmap = dlsym(RTLD_NEXT, "munmap");
    wrapped.mremap = dlsym(RTLD_NEXT, "mremap");
    wrapped.mprotect = dlsym(RTLD_NEXT, "mprotect");
    wrapped.syscall = dlsym(RTLD_NEXT, "syscall");
    void *usable_size = dlsym(RTLD_NEXT, "malloc_usable_size");
    wrapped.usable_size = same_module(usable_size, wrapped.malloc) ? usable_size : NULL;
}

static void read_arguments(void)
{
    static const char setting[] = RECORD_FOLDER_VARIABLE "=";
    const long count = *(long *)__libc_stack_end;
    char **arguments = (char **)__libc_stack_end + 1;
    for (size_t i = 0, used = 0; i < (size_t)count && arguments[i] && used < TEXT_BYTES; i++)
        used += snprintf(image.command + used, TEXT_BYTES - used, i ? " %s" : "%s", arguments[i]);
    for (char **entry = arguments + count + 1; *entry; entry++)
        if (strncmp(*entry, setting, sizeof setting - 1) == 0)
            snprintf(image.folder, TEXT_BYTES, "%s", *entry + sizeof setting - 1);
}

static void start_image(void)
{
    find_wrapped();
    read_arguments();
    machine_syscall(SYS_madvise, (long[6]){(long)&gate, sizeof gate, MADV_WIPEONFORK});
    image.sees_libc_calls = system_calls_divert();
}

/* Raw system calls: open and close may cancel the thread, or be wrapped by code that allocates. */
static struct record *map_record_file(const char *path)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_FSIZE, &limit) != 0 || limit.rlim_cur < sizeof *record)
        return NULL;
    const long file = machine_syscall(
        SYS_open, (long[6]){(long)path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600});
    if (file < 0)
        return NULL;
    long start = -1;
    if (flock(file, LOCK_SH) == 0 && ftruncate(file, sizeof *record) == 0)
        start = machine_syscall(
            SYS_mmap, (long[6]){0, sizeof *record, PROT_READ | PROT_WRITE, MAP_SHARED, file});
    machine_syscall(SYS_close, (long[6]){file});
    return start < 0 ? NULL : (struct record *)start;
}

static void fill_record(uint64_t now)
{
    const struct link_map *allocator = module_of(wrapped.malloc);
    record->pid = getpid();
    record->parent = getppid();
    record->started_ns = now;
    record->sees_libc_calls = image.sees_libc_calls;
    record->knows_usable_size = wrapped.usable_size != NULL;
    memcpy(record->command, image.command, TEXT_BYTES);
    snprintf(record->allocator, TEXT_BYTES, "%s", allocator ? allocator->l_name : "");
    threads_start();
    shadow_publish();
    regions_publish();
    sites_start();
    survey_start();
}

/* A process that cannot reach the folder still runs, on a record that nobody reads. */
static bool open_record(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    const uint64_t now = time.tv_sec * 1000000000ULL + time.tv_nsec;
    char draft[TEXT_BYTES + 48], path[TEXT_BYTES + 48];
    snprintf(draft, sizeof draft, "%s/.%020lu-%d", image.folder, now, getpid());
    snprintf(path, sizeof path, "%s/%020lu-%d", image.folder, now, getpid());

    struct record *file = image.folder[0] ? map_record_file(draft) : NULL;
    record = file ? file : machine_map(sizeof *record);
    if (!record)
        return false;
    fill_record(now);
    if (file)
        rename(draft, path);
    return true;
}

bool process_start(void)
{
    if (!wrapped.malloc)
        start_image();
    if (record)
        machine_syscall(SYS_munmap, (long[6]){(long)record, sizeof *record});
    if (!open_record())
        return false;
    /* Release: the record is ready for any thread that finds the gate open. */
    AO_store_release(&gate.generation, ++image.generation);
    return true;
}

/* A program that never allocates still has a profile. */
__attribute__((constructor)) static void at_load(void)
{
    if (thread_enter())
        thread_leave();
}

__attribute__((destructor)) static void at_exit(void)
{
    if (!thread_enter())
        return;
    thread_publish();
    survey_take();
    record->surveyed_at_exit = true;
    record->resident_at_exit = resident_of(getpid());
    thread_leave();
}
