/* All that the profiler knows of x86-64 Linux. */
#ifndef SPMT_HEAPPROF_MACHINE_H
#define SPMT_HEAPPROF_MACHINE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define FAST_PATH static inline __attribute__((always_inline))
#define OUT_OF_LINE __attribute__((noinline))
#define SLOW_PATH __attribute__((cold, noinline))
#define THREAD_LOCAL __thread __attribute__((tls_model("initial-exec")))
#define CALLER __builtin_return_address(0)
#define EXPORTED __attribute__((visibility("default")))

enum { PAGE_BYTES = 4096, HUGE_PAGE_BYTES = 2 << 20, ADDRESS_BITS = 47 };

/* Fenced on both sides, so that no work of the timed call slips past it. */
FAST_PATH uint64_t machine_cycles(void)
{
    uint32_t low, high;
    __asm__ volatile("lfence; rdtsc; lfence" : "=a"(low), "=d"(high) : : "memory");
    return (uint64_t)high << 32 | low;
}

/* Enters the kernel unobserved. Returns -errno on failure, and leaves errno alone. */
long machine_syscall(long number, const long arguments[6]);

/* Zeroed memory that is not counted as the program's, or NULL. */
void *machine_map(size_t bytes);
void *machine_map_huge_page(void);

/* Makes every call of `function` go to `replacement`, for good. No other thread may be running.
 * False if the system forbids writing to code. */
bool machine_divert(void *function, void *replacement);

#endif
