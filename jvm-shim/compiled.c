/* When a child may run compiled code, and the barriers that such code calls. */
#include <spmt/jvm_compiled.h>

#include <assert.h>
#include <spmt/deferred.h>

/* A twin keeps no account of what it has published, so no other thread may be looking. */
bool spmt_jvm_may_enter_twin(spmt_jvm_child *child, uint64_t *slots, uint64_t inputs,
                             uint64_t outputs)
{
    const uint64_t deferred = spmt_deferred_slots(child->task, slots);
    if (deferred & inputs || !(child->is_alone || spmt_jvm_may_elide(child)))
        return false;
    for (uint64_t dead = deferred & outputs; dead; dead &= dead - 1) {
        const uint64_t *const slot = &slots[__builtin_ctzll(dead)];
        if ((const char *)slot < child->context->frames.top)
            spmt_undefer(child->task, slot);
    }
    return !(deferred & outputs && spmt_deferred_slots(child->task, slots) & outputs);
}

/* A child that has no bet yet says nothing of those that will. */
uint64_t spmt_jvm_sample_kinds(spmt_jvm_child *child, uint64_t kinds)
{
    uint64_t quiet = 0, read = 0;
    for (unsigned kind = 0; kind < SPMT_KINDS; kind++) {
        const unsigned char state = AO_char_load(&child->context->kinds[kind]);
        quiet |= (uint64_t)(state >= SPMT_KIND_QUIET) << kind;
        read |= (uint64_t)(state == SPMT_KIND_QUIET_AND_READ) << kind;
    }
    spmt_child_reads_often(child->task);
    return quiet ? (kinds | read) & quiet : kinds;
}

bool spmt_jvm_claim_kinds(spmt_jvm_child *child, uint64_t kinds)
{
    while (kinds && spmt_may_read_directly(child->context, (unsigned)__builtin_ctzll(kinds)))
        kinds &= kinds - 1;
    return !kinds;
}

void spmt_jvm_open_range(spmt_jvm_child *child, bool is_store, unsigned number, const void *element,
                         spmt_jvm_type type, int32_t ahead)
{
    assert(number < SPMT_RANGES && !spmt_jvm_is_reference(type));
    const size_t width = spmt_jvm_width(type);
    spmt_buffer_open_range(child->buffer, is_store, number, element, width,
                           ahead * (ptrdiff_t)width);
}

SPMT_JVM_INLINE spmt_jvm_loaded load(spmt_jvm_child *child, const void *address, unsigned kind,
                                     spmt_jvm_type type)
{
    if (spmt_may_read_directly(child->context, kind))
        return (spmt_jvm_loaded){spmt_peek(address, spmt_jvm_width(type)), true};
    uint64_t bits = 0;
    const bool is_loaded = spmt_jvm_load(child, NULL, address, type, &bits);
    return (spmt_jvm_loaded){bits, is_loaded};
}

SPMT_JVM_INLINE bool store(spmt_jvm_child *child, void *address, unsigned kind, uint64_t bits,
                           spmt_jvm_type type)
{
    spmt_note_write(child->context, kind);
    return spmt_buffer_store(child->buffer, address, spmt_jvm_width(type),
                             type == SPMT_JVM_REFERENCE, bits);
}

#define BARRIERS(name, c_type, is_reference)                                                      \
    static spmt_jvm_loaded load_##name(spmt_jvm_child *child, const void *address, unsigned kind) \
    {                                                                                             \
        return load(child, address, kind, SPMT_JVM_##name);                                       \
    }                                                                                             \
    static bool store_##name(spmt_jvm_child *child, void *address, unsigned kind, uint64_t bits)  \
    {                                                                                             \
        return store(child, address, kind, bits, SPMT_JVM_##name);                                \
    }
SPMT_JVM_TYPES(BARRIERS)

#define LOAD(name, c_type, is_reference) load_##name,
#define STORE(name, c_type, is_reference) store_##name,

spmt_jvm_load_barrier *spmt_jvm_load_barrier_for(spmt_jvm_type type)
{
    static spmt_jvm_load_barrier *const barriers[] = {SPMT_JVM_TYPES(LOAD) load_INT};
    return barriers[type];
}

spmt_jvm_store_barrier *spmt_jvm_store_barrier_for(spmt_jvm_type type)
{
    static spmt_jvm_store_barrier *const barriers[] = {SPMT_JVM_TYPES(STORE) store_INT};
    return barriers[type];
}
