/* A chained hash table, which the collector's allocation lock guards. */
#include "memory/intern.h"

#include <gc/gc.h>
#include <gc/gc_mark.h>
#include <string.h>

#include "base/permanent.h"
#include "base/symbol.h"
#include "model/member.h"

typedef struct Entry {
    struct Entry *next;
    Object *string;
    uint32_t hash;
} Entry;

enum { FIRST_BUCKETS = 4096 };

static Entry **buckets, *free_entries;
static size_t bucket_count, count;

static const Object *bytes_of(const Object *string)
{
    return FIELD(Object *, string, "value");
}

static bool are_equal(const Object *first, const Object *second)
{
    const int32_t length = array_length(bytes_of(first));
    return length == array_length(bytes_of(second)) &&
           FIELD(int8_t, first, "coder") == FIELD(int8_t, second, "coder") &&
           memcmp(ARRAY_ELEMENTS(char, bytes_of(first)), ARRAY_ELEMENTS(char, bytes_of(second)),
                  length) == 0;
}

static void push(Entry **list, Entry *entry)
{
    entry->next = *list;
    *list = entry;
}

static void grow(void)
{
    Entry **const old = buckets;
    const size_t old_count = bucket_count;
    bucket_count = old ? 4 * old_count : FIRST_BUCKETS;
    buckets = permanent_allocate(bucket_count * sizeof *buckets);
    for (size_t i = 0; i < old_count; i++) {
        for (Entry *entry = old[i], *next; entry; entry = next) {
            next = entry->next;
            push(&buckets[entry->hash & (bucket_count - 1)], entry);
        }
    }
}

Object *intern_string(Object *string)
{
    const uint32_t hash =
        symbol_hash(ARRAY_ELEMENTS(char, bytes_of(string)), array_length(bytes_of(string)));
    GC_alloc_lock();
    if (count == bucket_count)
        grow();
    Entry **const bucket = &buckets[hash & (bucket_count - 1)], *entry = *bucket;
    while (entry && (entry->hash != hash || !are_equal(entry->string, string)))
        entry = entry->next;
    if (!entry) {
        entry = free_entries ? free_entries : permanent_allocate(sizeof *entry);
        free_entries = entry->next;
        *entry = (Entry){.string = string, .hash = hash};
        push(bucket, entry);
        count++;
    }
    Object *const interned = entry->string;
    GC_alloc_unlock();
    return interned;
}

void intern_sweep(void)
{
    for (size_t i = 0; i < bucket_count; i++) {
        for (Entry **link = &buckets[i], *entry; (entry = *link);) {
            if (GC_is_marked(entry->string)) {
                link = &entry->next;
            } else {
                *link = entry->next;
                push(&free_entries, entry);
                count--;
            }
        }
    }
}
