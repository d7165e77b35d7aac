/* Unwinds sampled calls, and files them by library and offset for spmt-heapprof to name. */
#include "alloc/heapprof/preload/sites.h"

#include <dlfcn.h>
#include <link.h>
#include <string.h>
#include <sys/syscall.h>
#include <unwind.h>

#include "alloc/heapprof/preload/process.h"
#include "alloc/heapprof/preload/wrapped.h"

enum { INDEX_SIZE = 2 * MAX_SITES, MOST_OWN_FRAMES = 8 };

struct stack {
    uintptr_t returns[SITE_DEPTH];
    unsigned depth, skipped;
    bool found_caller;
};

/* A stack is known by its 64-bit hash. `site` counts from 1. */
static struct entry {
    uint64_t hash;
    unsigned site;
} site_index[INDEX_SIZE];
static bool index_is_used;

void sites_start(void)
{
    if (index_is_used)
        memset(site_index, 0, sizeof site_index);
    index_is_used = false;
}

static _Unwind_Reason_Code add_frame(struct _Unwind_Context *context, void *argument)
{
    struct stack *stack = argument;
    const uintptr_t address = _Unwind_GetIP(context);
    if (!stack->found_caller) {
        stack->found_caller = address == stack->returns[0];
        return ++stack->skipped < MOST_OWN_FRAMES ? _URC_NO_REASON : _URC_END_OF_STACK;
    }
    if (address)
        stack->returns[stack->depth++] = address;
    return stack->depth < SITE_DEPTH ? _URC_NO_REASON : _URC_END_OF_STACK;
}

static unsigned module_number(const char *name)
{
    char path[TEXT_BYTES] = "";
    if (name[0])
        strncpy(path, name, sizeof path - 1);
    else
        machine_syscall(SYS_readlink,
                        (long[6]){(long)"/proc/thread-self/exe", (long)path, sizeof path - 1});
    unsigned number = 0;
    while (number < record->module_count && strcmp(record->modules[number], path) != 0)
        number++;
    if (number == record->module_count && number < MAX_MODULES) {
        memcpy(record->modules[number], path, sizeof path);
        AO_store_release(&record->module_count, number + 1);
    }
    return number;
}

/* One byte back from a return address is inside the call. */
static struct frame locate(uintptr_t return_address)
{
    struct dl_find_object found;
    const uintptr_t address = return_address - 1;
    if (_dl_find_object((void *)address, &found) != 0)
        return (struct frame){MAX_MODULES, address};
    const struct link_map *module = found.dlfo_link_map;
    return (struct frame){module_number(module->l_name), address - module->l_addr};
}

/* NULL if the table is full. */
static struct site *site_of(const struct stack *stack)
{
    uint64_t hash = 0;
    for (unsigned i = 0; i < stack->depth; i++)
        hash = (hash ^ hash >> 29 ^ stack->returns[i]) * 0x9e3779b97f4a7c15U;
    size_t i = (hash >> 32) % INDEX_SIZE;
    while (site_index[i].site && site_index[i].hash != hash)
        i = (i + 1) % INDEX_SIZE;
    if (site_index[i].site)
        return &record->sites[site_index[i].site - 1];
    if (record->site_count == MAX_SITES)
        return NULL;

    struct site *site = &record->sites[record->site_count];
    for (; site->depth < stack->depth; site->depth++)
        site->frames[site->depth] = locate(stack->returns[site->depth]);
    AO_store_release(&record->site_count, record->site_count + 1);
    index_is_used = true;
    site_index[i] = (struct entry){hash, record->site_count};
    return site;
}

void sites_sample(const void *caller, size_t size, unsigned weight)
{
    struct stack stack = {.returns = {(uintptr_t)caller}, .depth = 1};
    /* The unwinder allocates under a lock of its own, which unwinding would take again. */
    if (!same_module(caller, _Unwind_Backtrace))
        _Unwind_Backtrace(add_frame, &stack);
    if (!process_lock())
        return;
    struct site *site = site_of(&stack);
    *(site ? &site->calls : &record->unlisted_sites.count) += weight;
    *(site ? &site->bytes : &record->unlisted_sites.bytes) += weight * size;
    process_unlock();
}
