/* What a JVM's compiler needs in order to compile for parents and children. docs/embedding.md has
 * the whole scheme. A method's *twin* is its code for children.
 *
 * Compiled code calls the runtime for nothing but barriers. For a poll, a join or a stop it writes
 * its frames out and leaves for the interpreter, which does those as it always has. */
#ifndef SPMT_JVM_COMPILED_H
#define SPMT_JVM_COMPILED_H

#include <spmt/jvm_child.h>

SPMT_BEGIN_DECLS

/* Compiled code counts its calls and loop turns in a register, and looks for a poll only after a
 * quantum of so many. A twin takes this much of its child's `fuel` for each quantum. */
enum { SPMT_JVM_QUANTUM = 256, SPMT_JVM_QUANTUM_FUEL = 8 };

/* At the end of a quantum, compiled code leaves if `attention` is not 0, or if a child's `fuel` is
 * negative. Otherwise, and whenever it leaves or returns, it does this with its count. */
static inline void spmt_jvm_end_quantum(spmt_context *context, bool is_child, uint64_t count)
{
    const uint64_t burnt = is_child ? count / (SPMT_JVM_QUANTUM / SPMT_JVM_QUANTUM_FUEL) : 0;
    context->fuel -= (long)burnt;
    context->progress += count - burnt;
}

/* Whether calls from this frame may be compiled. Otherwise it has a child, which must be shown each
 * return to it. `frame` is where it starts, in a stack that grows up. */
static inline bool spmt_jvm_may_compile_calls(const spmt_context *context, const void *frame)
{
    return (const char *)frame >= context->frames.watermark;
}

/* Ask before a child enters a twin in its top frame. `inputs` are the slots whose values the twin
 * uses, and `outputs` those that it may change, as bit n % 64 for the nth from `slots` on. If this
 * is true, none of those is deferred any more, and until the child stops:
 *
 * - It may load and store in a private object with no barrier, be the value a reference or the
 *   field final. An object that it has just allocated may be filled in so in any case.
 * - It may read any volatile field as a plain one. */
SPMT_API bool spmt_jvm_may_enter_twin(spmt_jvm_child *child, uint64_t *slots, uint64_t inputs,
                                      uint64_t outputs);

/* A twin loads directly if the object is private, or if its context has SPMT_KIND_QUIET_AND_READ
 * for the kind. Only a barrier, a native method or an allocation changes either, so a compiler may
 * hoist the test over anything else. For all other accesses it calls the functions that these two
 * give, and leaves for the interpreter if they fail. A load has no effect that forbids making it
 * again there. */
typedef struct spmt_jvm_loaded {
    uint64_t bits; /* As spmt_jvm_load() gives them. */
    uint64_t is_loaded;
} spmt_jvm_loaded;

typedef spmt_jvm_loaded spmt_jvm_load_barrier(spmt_jvm_child *child, const void *address,
                                              unsigned kind);
typedef bool spmt_jvm_store_barrier(spmt_jvm_child *child, void *address, unsigned kind,
                                    uint64_t bits);

/* The function that a twin calls to load, or to store, a shared value of that type. */
SPMT_API spmt_jvm_load_barrier *spmt_jvm_load_barrier_for(spmt_jvm_type type);
SPMT_API spmt_jvm_store_barrier *spmt_jvm_store_barrier_for(spmt_jvm_type type);

/* One barrier for a whole range, in a loop over an array of any primitive type. Give each access of
 * the loop a number below SPMT_RANGES; accesses may share one, but then push each other out. Where
 * the access would call its barrier, it first does what spmt_range_load() or spmt_range_store()
 * does with the child's `buffer`, and for a store, what spmt_note_write() does. If that fails, it
 * calls its barrier, and then this. `ahead` is how many more elements the loop is sure to come to,
 * all within the array, or 0. It is negative in a loop that goes down.
 *
 * A range needs no closing, so the twin may leave or call at any point. */
SPMT_API void spmt_jvm_open_range(spmt_jvm_child *child, bool is_store, unsigned number,
                                  const void *element, spmt_jvm_type type, int32_t ahead);

/* A twin is much shorter if it leaves where it would need a barrier, and so is made for the kinds
 * that its children read with no log. A set has a bit for each kind.
 *
 * Call the first now and then while a child interprets hot code. It takes the set so far, which
 * starts empty, and gives it updated. Call the second before a child enters the twin, or when it
 * has left. If that is true, each of the kinds is now SPMT_KIND_QUIET_AND_READ. */
SPMT_API uint64_t spmt_jvm_sample_kinds(spmt_jvm_child *child, uint64_t kinds);
SPMT_API bool spmt_jvm_claim_kinds(spmt_jvm_child *child, uint64_t kinds);

SPMT_END_DECLS

#endif
