/* A program that prints a digest of a loop and a recursion, while the system refuses it things.
 *
 * REFUSE=N refuses the Nth request for memory or a thread, and REFUSE=N+ all from then on. It exits
 * with 3 if there were fewer. */
#include <atomic_ops.h>
#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <spmt/native.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

static volatile AO_t requests, has_refused;

static bool refuses(void)
{
    const char *const text = getenv("REFUSE");
    char *rest = NULL;
    const AO_t first = text ? strtoul(text, &rest, 10) : 0;
    const AO_t number = AO_fetch_and_add1(&requests) + 1;
    if (!first || number < first || (number > first && *rest != '+'))
        return false;
    AO_store(&has_refused, true);
    errno = ENOMEM;
    return true;
}

/* The C library's own, and these stand in front of them for every library. */
void *glibc_malloc(size_t bytes) __asm__("__libc_malloc");
void *glibc_calloc(size_t count, size_t size) __asm__("__libc_calloc");
void *glibc_memalign(size_t alignment, size_t bytes) __asm__("__libc_memalign");
void *glibc_realloc(void *block, size_t bytes) __asm__("__libc_realloc");

void *malloc(size_t size)
{
    return refuses() ? NULL : glibc_malloc(size);
}

void *calloc(size_t nmemb, size_t size)
{
    return refuses() ? NULL : glibc_calloc(nmemb, size);
}

void *realloc(void *ptr, size_t size)
{
    return refuses() ? NULL : glibc_realloc(ptr, size);
}

void *aligned_alloc(size_t alignment, size_t size)
{
    return refuses() ? NULL : glibc_memalign(alignment, size);
}

void *mmap(void *addr, size_t len, int prot, int flags, int fd, off_t offset)
{
    return refuses() ? MAP_FAILED : (void *)syscall(SYS_mmap, addr, len, prot, flags, fd, offset);
}

int mprotect(void *addr, size_t len, int prot)
{
    return refuses() ? -1 : (int)syscall(SYS_mprotect, addr, len, prot);
}

int pthread_create(pthread_t *newthread, const pthread_attr_t *attr, void *(*start_routine)(void *),
                   void *arg)
{
    __typeof__(pthread_create) *const next = dlsym(RTLD_NEXT, "pthread_create");
    return refuses() ? EAGAIN : next(newthread, attr, start_routine, arg);
}

enum { CELLS = 64 };

static uint64_t cells[CELLS];
static double total;

/* The naps let workers in, however busy the machine is. */
SPMT_SPECULATIVE static void stir(long i, void *env)
{
    uint64_t *const cell = &cells[i * i % CELLS];
    *cell = *cell * 31 + (uint64_t)i;
    spmt_add(&total, 1.0 / (double)(i + 1));
    if (i % 16 == 0)
        usleep(200);
}

SPMT_SPECULATIVE static void halve(void *range)
{
    const long from = ((long *)range)[0], to = ((long *)range)[1], middle = (from + to) / 2;
    if (to - from > 100)
        spmt_sequence(halve, (long[]){from, middle}, halve, (long[]){middle, to});
    else
        spmt_for(from, to, stir, NULL);
}

int main(void)
{
    static char output[BUFSIZ];
    setvbuf(stdout, output, _IOFBF, sizeof output);
    halve((long[]){0, 200});
    uint64_t digest = 0;
    for (size_t i = 0; i < CELLS; i++)
        digest = digest * 33 + cells[i];
    printf("%lx %a\n", digest, total);
    return getenv("REFUSE") && !AO_load(&has_refused) ? 3 : 0;
}
