/* Adds up call sites, and picks those worth listing. */
#include "alloc/heapprof/site_table.h"

#include <stdbool.h>
#include <stdlib.h>

#include "alloc/heapprof/message.h"

/* So many by each of two amounts. */
enum { SITES_LISTED = 50 };

json_t *site_table_entry(json_t *table, const char *key)
{
    if (!json_object_get(table, key))
        json_object_set_new_nocheck(table, key, json_pack("{s[]}", "stack"));
    return json_object_get(table, key);
}

static json_int_t amount_of(const json_t *site, const char *name)
{
    return json_integer_value(json_object_get(site, name));
}

void site_charge(json_t *site, const char *name, json_int_t amount)
{
    if (json_integer_set(json_object_get(site, name), amount_of(site, name) + amount) != 0)
        json_object_set_new(site, name, json_integer(amount));
}

static void merge(json_t *sum, json_t *site)
{
    const char *name;
    json_t *value;
    json_object_foreach(site, name, value) if (json_is_integer(value))
        site_charge(sum, name, json_integer_value(value));
}

static int by_falling(const void *left, const void *right, void *name)
{
    const json_int_t a = amount_of(*(json_t *const *)left, name);
    const json_int_t b = amount_of(*(json_t *const *)right, name);
    return (a < b) - (a > b);
}

json_t *site_table_heaviest(json_t *table, const char *major, const char *minor)
{
    json_t **sites = allocate(json_object_size(table) * sizeof *sites), *site;
    size_t count = 0;
    const char *key;
    json_object_foreach(table, key, site) sites[count++] = site;
    qsort_r(sites, count, sizeof *sites, by_falling, (void *)minor);
    const json_int_t light = count > SITES_LISTED ? amount_of(sites[SITES_LISTED], minor) : 0;
    qsort_r(sites, count, sizeof *sites, by_falling, (void *)major);

    json_t *listed = json_array(), *others = json_pack("{s[]}", "stack");
    for (size_t i = 0; i < count; i++) {
        const bool heavy = i < SITES_LISTED || amount_of(sites[i], minor) > light;
        if (heavy && json_array_size(json_object_get(sites[i], "stack")) > 0)
            json_array_append(listed, sites[i]);
        else
            merge(others, sites[i]);
    }
    if (json_array_size(listed) < count)
        json_array_append(listed, others);
    json_decref(others);
    free(sites);
    return listed;
}
