/* Amounts by call site. A table is a JSON object that starts empty. A site is an object of
 * integers, with its frames under "stack". */
#ifndef SPMT_HEAPPROF_SITE_TABLE_H
#define SPMT_HEAPPROF_SITE_TABLE_H

#include <jansson.h>

/* The table's site for `key`. A new one has no frames. */
json_t *site_table_entry(json_t *table, const char *key);

void site_charge(json_t *site, const char *name, json_int_t amount);

/* The heaviest sites by either amount, by falling `major`, then one with no frames for the rest. */
json_t *site_table_heaviest(json_t *table, const char *major, const char *minor);

#endif
