/* Makes a process's record, at its first observed call. */
#include "alloc/heapprof/preload/process.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "alloc/heapprof/preload/wrapped.h"

enum { SPINS_BEFORE_SLEEP = 200 };

struct gate gate;
struct record *record;
struct heritage heritage;

static AO_t generations;
static THREAD_LOCAL bool holds_lock;

bool process_lock(void)
{
    if (holds_lock)
        return false;
    holds_lock = true;
    for (int tries = 0; AO_test_and_set_acquire(&gate.lock) == AO_TS_SET; tries++)
        if (tries > SPINS_BEFORE_SLEEP)
            machine_syscall(SYS_nanosleep, (long[6]){(long)&(struct timespec){.tv_nsec = 1000}});
    return true;
}

void process_unlock(void)
{
    AO_CLEAR(&gate.lock);
    holds_lock = false;
}

void process_watch_for_forks(void)
{
    machine_syscall(SYS_madvise, (long[6]){(long)&gate, sizeof gate, MADV_WIPEONFORK});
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

static void sign_record(uint64_t now)
{
    record->pid = getpid();
    record->parent = getppid();
    record->started_ns = now;
    record->sees_libc_calls = heritage.sees_libc_calls;
    record->knows_usable_size = wrapped.usable_size != NULL;
    memcpy(record->command, heritage.command, TEXT_BYTES);
    snprintf(record->allocator, TEXT_BYTES, "%s", wrapped_allocator());
}

/* A process that cannot reach the folder still runs, on a record that nobody reads. */
static bool open_record(void (*fill)(void))
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    const uint64_t now = time.tv_sec * 1000000000ULL + time.tv_nsec;
    char draft[TEXT_BYTES + 48], path[TEXT_BYTES + 48];
    snprintf(draft, sizeof draft, "%s/.%020lu-%d", heritage.folder, now, getpid());
    snprintf(path, sizeof path, "%s/%020lu-%d", heritage.folder, now, getpid());

    struct record *file = heritage.folder[0] ? map_record_file(draft) : NULL;
    record = file ? file : machine_map(sizeof *record);
    if (!record)
        return false;
    sign_record(now);
    fill();
    if (file)
        rename(draft, path);
    return true;
}

bool process_start(void (*fill)(void))
{
    if (record)
        machine_syscall(SYS_munmap, (long[6]){(long)record, sizeof *record});
    if (!open_record(fill))
        return false;
    /* Release: the record is ready for any thread that finds the gate open. */
    AO_store_release(&gate.generation, ++generations);
    return true;
}
