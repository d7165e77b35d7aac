/* The registry of keys and of threads' tables. */
#include "alloc/recycler/local.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "alloc/sync/lock.h"

/* Two empty tables spare local_get() a test for NULL. */
static struct local_table before_first_use, after_exit;
__thread struct local_table *spmt_local_table = &before_first_use;

/* The lock guards both lists and every write to a table. Its holder never calls malloc, whose own
 * fork handler may run before ours. */
static struct lock registry_lock;
static struct local_key *keys; /* by rising index */
static struct local_table tables = {.previous = &tables, .next = &tables};

static pthread_once_t once = PTHREAD_ONCE_INIT;
static pthread_key_t exit_hook;
static bool have_exit_hook;

static void link_table(struct local_table *table)
{
    table->previous = &tables;
    table->next = tables.next;
    tables.next->previous = table;
    tables.next = table;
}

static void unlink_table(const struct local_table *table)
{
    table->previous->next = table->next;
    table->next->previous = table->previous;
}

static void *take_value(struct local_table *table, const struct local_key *key)
{
    if (key->index >= table->capacity)
        return NULL;
    void *value = table->values[key->index];
    table->values[key->index] = NULL;
    return value;
}

static void release_thread(void *unused)
{
    (void)unused;
    struct local_table *table = spmt_local_table;
    spmt_local_table = &after_exit;
    if (table->capacity == 0)
        return;

    lock_acquire(&registry_lock);
    for (struct local_key *key = keys, *next; key; key = next) {
        void *value = take_value(table, key);
        if (!value) {
            next = key->next;
            continue;
        }
        /* The count keeps the key open, and so in the list, while the lock is dropped. */
        AO_fetch_and_add1(&key->releasing);
        lock_release(&registry_lock);
        key->release(key, value);
        lock_acquire(&registry_lock);
        next = key->next;
        AO_fetch_and_sub1_release(&key->releasing);
    }
    unlink_table(table);
    lock_release(&registry_lock);
    free(table);
}

static void hold_registry(void)
{
    lock_acquire(&registry_lock);
}

static void release_registry(void)
{
    lock_release(&registry_lock);
}

/* The other threads are gone, perhaps halfway through changing their values: abandon those. */
static void forget_other_threads(void)
{
    tables.previous = tables.next = &tables;
    if (spmt_local_table->capacity > 0)
        link_table(spmt_local_table);
    for (struct local_key *key = keys; key; key = key->next)
        AO_store(&key->releasing, 0);
    release_registry();
}

__attribute__((constructor(FORK_ORDER_REGISTRY))) static void prepare_for_fork(void)
{
    pthread_atfork(hold_registry, release_registry, forget_other_threads);
}

static void install_exit_hook(void)
{
    have_exit_hook = pthread_key_create(&exit_hook, release_thread) == 0;
}

bool spmt_local_open(struct local_key *key, void (*release)(struct local_key *, void *))
{
    pthread_once(&once, install_exit_hook);
    if (!have_exit_hook)
        return false;

    lock_acquire(&registry_lock);
    size_t index = 0;
    struct local_key **link = &keys;
    for (; *link && (*link)->index == index; link = &(*link)->next)
        index++;
    *key = (struct local_key){.index = index, .release = release, .next = *link};
    *link = key;
    lock_release(&registry_lock);
    return true;
}

static void *take_any_value(const struct local_key *key)
{
    void *value = NULL;
    lock_acquire(&registry_lock);
    for (struct local_table *table = tables.next; table != &tables && !value; table = table->next)
        value = take_value(table, key);
    lock_release(&registry_lock);
    return value;
}

void spmt_local_close(struct local_key *key)
{
    for (void *value; (value = take_any_value(key));)
        key->release(key, value);
    while (AO_load_acquire(&key->releasing))
        nanosleep(&(struct timespec){.tv_nsec = 50000}, NULL);

    lock_acquire(&registry_lock);
    struct local_key **link = &keys;
    while (*link != key)
        link = &(*link)->next;
    *link = key->next;
    lock_release(&registry_lock);
}

static bool grow_table(size_t capacity)
{
    struct local_table *old = spmt_local_table;
    struct local_table *table = calloc(1, sizeof *table + capacity * sizeof(void *));
    if (!table || pthread_setspecific(exit_hook, &exit_hook) != 0) {
        free(table);
        return false;
    }
    table->capacity = capacity;

    lock_acquire(&registry_lock);
    memcpy(table->values, old->values, old->capacity * sizeof(void *));
    if (old->capacity > 0)
        unlink_table(old);
    link_table(table);
    lock_release(&registry_lock);

    spmt_local_table = table;
    if (old->capacity > 0)
        free(old);
    return true;
}

bool spmt_local_set(const struct local_key *key, void *value)
{
    if (spmt_local_table == &after_exit)
        return false;
    if (key->index >= spmt_local_table->capacity && !grow_table(2 * key->index + 8))
        return false;
    lock_acquire(&registry_lock);
    spmt_local_table->values[key->index] = value;
    lock_release(&registry_lock);
    return true;
}
