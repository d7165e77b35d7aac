/* Names sampled stacks, and merges those that pass through the same functions. */
#include "alloc/heapprof/origins.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "alloc/heapprof/binary.h"
#include "alloc/heapprof/message.h"

/* So many by bytes, and so many by calls. */
enum { SITES_LISTED = 50 };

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

static json_int_t amount(const json_t *site, const char *name)
{
    return json_integer_value(json_object_get(site, name));
}

static json_t *new_site(json_t *stack)
{
    return json_pack("{si si so}", "calls", 0, "bytes", 0, "stack", stack);
}

static void charge(json_t *site, json_int_t calls, json_int_t bytes)
{
    json_integer_set(json_object_get(site, "calls"), amount(site, "calls") + calls);
    json_integer_set(json_object_get(site, "bytes"), amount(site, "bytes") + bytes);
}

static void add_site(json_t *origins, const struct record *record, const struct site *site)
{
    char *key = key_of(record, site);
    if (!json_object_get(origins, key))
        json_object_set_new_nocheck(origins, key, new_site(stack_json(record, site)));
    charge(json_object_get(origins, key), site->calls, site->bytes);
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

static int by_falling(const void *left, const void *right, void *name)
{
    const json_int_t a = amount(*(json_t *const *)left, name);
    const json_int_t b = amount(*(json_t *const *)right, name);
    return (a < b) - (a > b);
}

json_t *origins_json(json_t *origins)
{
    json_t **sites = allocate(json_object_size(origins) * sizeof *sites), *site;
    size_t count = 0;
    const char *key;
    json_object_foreach(origins, key, site) sites[count++] = site;
    qsort_r(sites, count, sizeof *sites, by_falling, (char[]){"calls"});
    const json_int_t few_calls = count > SITES_LISTED ? amount(sites[SITES_LISTED], "calls") : 0;
    qsort_r(sites, count, sizeof *sites, by_falling, (char[]){"bytes"});

    json_t *listed = json_array(), *others = new_site(json_array());
    for (size_t i = 0; i < count; i++) {
        const bool heavy = i < SITES_LISTED || amount(sites[i], "calls") > few_calls;
        if (heavy && json_array_size(json_object_get(sites[i], "stack")) > 0)
            json_array_append(listed, sites[i]);
        else
            charge(others, amount(sites[i], "calls"), amount(sites[i], "bytes"));
    }
    if (amount(others, "calls") > 0)
        json_array_append(listed, others);
    json_decref(others);
    free(sites);
    return listed;
}
