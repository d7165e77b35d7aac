/* An allocator with known costs: no header, sizes rounded to 8, memory never reused, and a malloc
 * that spins for 5,000 cycles. calloc calls malloc. It has no malloc_usable_size. */
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

static char *next;

void *malloc(size_t size)
{
    const uint64_t start = __builtin_ia32_rdtsc();
    if (!next)
        next = mmap(NULL, 64 << 20, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    char *block = next;
    next += (size + 7) & -8;
    while (__builtin_ia32_rdtsc() - start < 5000)
        ;
    return block;
}

void *calloc(size_t nmemb, size_t size)
{
    return malloc(nmemb * size);
}

void free(void *ptr)
{
    (void)ptr;
}
