/* The memory tools' interfaces. */
#include "alloc/recycler/watch.h"

#include <malloc.h>
#include <pthread.h>
#include <stdlib.h>

#include "alloc/sync/section.h"

#if __has_include(<valgrind/memcheck.h>)
#include <valgrind/memcheck.h>
#else
#define VALGRIND_GET_VBITS(address, bits, bytes) ((void)(address), (void)(bits), 0)
#define VALGRIND_MAKE_MEM_NOACCESS(address, bytes) 0
#define VALGRIND_MAKE_MEM_DEFINED(address, bytes) 0
#endif

/* Weak: these are NULL unless the program was linked with AddressSanitizer. */
__attribute__((weak, visibility("default"))) void __asan_poison_memory_region(const void *, size_t);
__attribute__((weak, visibility("default"))) void __asan_unpoison_memory_region(const void *,
                                                                                size_t);
__attribute__((weak, visibility("default"))) int __sanitizer_get_ownership(const void *);

struct hidden_tree {
    void *tree;
    struct hidden_tree *next_spare;
    size_t count, capacity;
    struct part {
        const void *start;
        size_t bytes;
    } * parts;
};

/* Records are reused, so that the tools count no more calls to malloc than a plain run makes. */
static struct hidden_tree *spares;
static struct section spares_section;
static pthread_once_t once = PTHREAD_ONCE_INIT;

/* Of Valgrind's tools, only Memcheck answers this request. */
static bool under_memcheck(void)
{
    char probe = 0, bits = 0;
    return VALGRIND_GET_VBITS(&probe, &bits, 1) == 1;
}

static void init_spares(void)
{
    spmt_section_init(&spares_section, SPMT_SYNC_LOCK, NULL, LOCK_MAY_SLEEP);
}

bool spmt_watch_is_on(void)
{
    pthread_once(&once, init_spares);
    return __asan_poison_memory_region || under_memcheck();
}

static struct hidden_tree *take_record(void)
{
    const enum section_entry entry = spmt_section_enter(&spares_section);
    struct hidden_tree *record = spares;
    if (record)
        spares = record->next_spare;
    spmt_section_leave(&spares_section, entry);
    return record ? record : calloc(1, sizeof *record);
}

static void keep_record(struct hidden_tree *record)
{
    const enum section_entry entry = spmt_section_enter(&spares_section);
    record->next_spare = spares;
    spares = record;
    spmt_section_leave(&spares_section, entry);
}

/* A part that cannot be recorded goes unwatched. */
static void record_part(void *visit, const void *start, size_t bytes)
{
    struct hidden_tree *hidden = visit;
    if (hidden->count == hidden->capacity) {
        const size_t capacity = 2 * hidden->capacity + 4;
        struct part *parts = realloc(hidden->parts, capacity * sizeof *parts);
        if (!parts)
            return;
        hidden->parts = parts;
        hidden->capacity = capacity;
    }
    hidden->parts[hidden->count++] = (struct part){start, bytes};
}

/* Zero unless the tool's malloc returned this pointer. Memcheck's own version sees to that. */
static size_t malloc_block_size(void *root)
{
    if (__sanitizer_get_ownership && !__sanitizer_get_ownership(root))
        return 0;
    return malloc_usable_size(root);
}

struct hidden_tree *spmt_watch_hide(void *tree, const spmt_recycler_config *config)
{
    struct hidden_tree *hidden = take_record();
    if (!hidden)
        return NULL;
    hidden->tree = tree;
    if (config->parts)
        config->parts(tree, config->context, record_part, hidden);
    else
        record_part(hidden, tree, malloc_block_size(tree));

    for (size_t i = 0; i < hidden->count; i++) {
        const struct part part = hidden->parts[i];
        if (__asan_poison_memory_region)
            __asan_poison_memory_region(part.start, part.bytes);
        (void)VALGRIND_MAKE_MEM_NOACCESS(part.start, part.bytes);
    }
    return hidden;
}

void *spmt_watch_reveal(struct hidden_tree *hidden)
{
    void *tree = hidden->tree;
    while (hidden->count > 0) {
        struct part *part = &hidden->parts[--hidden->count];
        if (__asan_unpoison_memory_region)
            __asan_unpoison_memory_region(part->start, part->bytes);
        (void)VALGRIND_MAKE_MEM_DEFINED(part->start, part->bytes);
        part->start = NULL; /* a stale pointer would hide a leak */
    }
    hidden->tree = NULL;
    keep_record(hidden);
    return tree;
}

__attribute__((destructor(101))) static void free_spares(void)
{
    if (!spares)
        return;
    const enum section_entry entry = spmt_section_enter(&spares_section);
    struct hidden_tree *record = spares;
    spares = NULL;
    spmt_section_leave(&spares_section, entry);
    for (struct hidden_tree *next; record; record = next) {
        next = record->next_spare;
        free(record->parts);
        free(record);
    }
}
