/* Names sampled stacks, and merges those that pass through the same functions. */
#include "alloc/heapprof/origins.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "alloc/heapprof/binary.h"
#include "alloc/heapprof/message.h"
#include "alloc/heapprof/site_table.h"

static const char *module_of(const struct record *record, struct frame frame)
{
    const bool known = frame.module < MAX_MODULES && !record->modules[frame.module][TEXT_BYTES - 1];
    return known ? record->modules[frame.module] : "";
}

static json_t *stack_json(const struct record *record, const struct site *site)
{
    json_t *stack = json_array();
    for (unsigned i = 0; i < MIN(site->depth, SITE_DEPTH); i++) {
        const char *module = module_of(record, site->frames[i]);
        const char *name = binary_function_at(module, site->frames[i].address);
        json_array_append_new(stack, json_pack("{so so sI}", "function",
                                               name ? text_value(name) : json_null(), "module",
                                               text_value(module), "address",
                                               (json_int_t)site->frames[i].address));
    }
    return stack;
}

/* Frames without a name count by their library alone, unless the stack has no name at all. */
static char *key_of(const struct record *record, const struct site *site)
{
    char *key;
    size_t length;
    FILE *stream = open_memstream(&key, &length);
    if (!stream)
        fail(EXIT_PROFILER, "out of memory");
    bool named = false;
    for (unsigned i = 0; i < MIN(site->depth, SITE_DEPTH); i++) {
        const char *module = module_of(record, site->frames[i]);
        const char *name = binary_function_at(module, site->frames[i].address);
        fprintf(stream, "%s\n", name ? name : module);
        named |= name != NULL;
    }
    if (!named)
        fprintf(stream, "%lx", site->frames[0].address);
    fclose(stream);
    return key;
}

static void add_site(json_t *origins, const struct record *record, const struct site *site)
{
    char *key = key_of(record, site);
    json_t *sum = site_table_entry(origins, key);
    if (!json_object_get(sum, "calls"))
        json_object_set_new(sum, "stack", stack_json(record, site));
    site_charge(sum, "calls", site->calls);
    site_charge(sum, "bytes", site->bytes);
    free(key);
}

void origins_add(json_t *origins, const struct record *record)
{
    const struct tally unlisted = record->unlisted_sites;
    for (size_t i = 0; i < MIN(AO_load_acquire(&record->site_count), MAX_SITES); i++)
        add_site(origins, record, &record->sites[i]);
    if (unlisted.count > 0)
        add_site(origins, record, &(struct site){.calls = unlisted.count, .bytes = unlisted.bytes});
}

json_t *origins_json(json_t *origins)
{
    return site_table_heaviest(origins, "bytes", "calls");
}
