/* Deals out identity hashes. A child takes the very ones that its parent would have taken. */
#include <spmt/jvm_hashes.h>

static uint64_t scramble(uint64_t bits)
{
    bits = (bits ^ bits >> 31) * UINT64_C(0x9E3779B97F4A7C15);
    return (bits ^ bits >> 29) * UINT64_C(0xBF58476D1CE4E5B9);
}

/* The hash is from 1 to INT32_MAX - 1, since the word that is all ones has another meaning. */
static uint32_t word_at(uint64_t position)
{
    return SPMT_JVM_OWNER_IS_THE_VMS + 1 + (uint32_t)(scramble(position) >> 32) % (INT32_MAX - 1);
}

/* 0 if the word holds none. */
static int32_t hash_in(uint64_t word)
{
    return word & SPMT_JVM_OWNER_IS_THE_VMS ? (int32_t)(word - SPMT_JVM_OWNER_IS_THE_VMS) : 0;
}

uint64_t spmt_jvm_start_hashes(uint64_t *starter)
{
    static AO_t unstarted;
    return scramble(~(starter ? (*starter)++ : AO_fetch_and_add1(&unstarted)));
}

int32_t spmt_jvm_hash(spmt_jvm_owner *owner, uint64_t *position)
{
    uint32_t word;
    while (!hash_in(word = AO_int_load(owner)))
        AO_int_compare_and_swap(owner, word, word_at((*position)++));
    return hash_in(word);
}

/* The sequence is the parent's, and so is shared state like any other. A commit cannot compare and
 * swap, so any thread that could race for the object's hash must be held meanwhile. Even a
 * program with one thread has such a rival, in the thread that runs its finalizers. */
static int32_t assign(spmt_jvm_child *child, spmt_jvm_owner *owner, void *position)
{
    uint64_t next;
    if (!spmt_jvm_may_elide(child))
        return 0;
    child->lacks_value = !spmt_jvm_load(child, NULL, position, SPMT_JVM_LONG, &next);
    if (child->lacks_value || !spmt_jvm_store(child, NULL, position, SPMT_JVM_LONG, next + 1))
        return 0;
    if (spmt_jvm_store(child, NULL, owner, SPMT_JVM_INT, word_at(next)))
        return hash_in(word_at(next));
    /* This one cannot fail: the buffer has the position already. */
    spmt_jvm_store(child, NULL, position, SPMT_JVM_LONG, next);
    return 0;
}

int32_t spmt_jvm_child_hash(spmt_jvm_child *child, spmt_jvm_owner *owner, const uint64_t *position)
{
    uint64_t word = AO_int_load(owner);
    /* Once a hash is in memory, it never changes. */
    if (!hash_in(word) && !spmt_jvm_load(child, NULL, owner, SPMT_JVM_INT, &word))
        return 0;
    return hash_in(word) ? hash_in(word) : assign(child, owner, (void *)(uintptr_t)position);
}
