/* What each kind of instruction does when it may meet a deferred value. The VM says where the
 * operands are, on an operand stack or in registers, and the shim records, guesses or refuses.
 *
 * The terms are those of <spmt/deferred.h>. These need the configuration's `model`. A `site` is any
 * address that names the instruction. Call them before an instruction that uses a deferred slot. */
#ifndef SPMT_JVM_TRACKING_H
#define SPMT_JVM_TRACKING_H

#include <spmt/jvm_deferred.h>
#include <spmt/jvm_model.h>

SPMT_BEGIN_DECLS

typedef enum spmt_jvm_tracking {
    SPMT_JVM_BLOCKED,  /* Stop before it, with SPMT_STOP_UNKNOWN_VALUE. */
    SPMT_JVM_RUN,      /* Run it as usual, and then call spmt_undefer() on what it wrote. */
    SPMT_JVM_RECORDED, /* It is done: go on with the next. */
    SPMT_JVM_JUMPED,   /* It is done, and is a branch that was taken. */
} spmt_jvm_tracking;

/* Arithmetic, a conversion, a comparison or a branch's condition. `y` may be NULL. */
SPMT_API spmt_jvm_tracking spmt_jvm_track_operation(spmt_jvm_child *child,
                                                    spmt_jvm_operation operation, void *to,
                                                    const void *x, const void *y, const void *site);

/* A load or a store of a local, or a copy on the operand stack. */
SPMT_API spmt_jvm_tracking spmt_jvm_track_move(spmt_jvm_child *child, void *to, const void *from);

/* An instruction that cannot wait for an int, such as a switch or newarray. */
SPMT_API spmt_jvm_tracking spmt_jvm_track_int(spmt_jvm_child *child, void *slot, const void *site);

/* A load or a store that is not volatile. */
typedef struct spmt_jvm_access {
    spmt_jvm_type type;
    bool is_store, is_final;
    void *value;        /* The slot that is loaded or stored. */
    const void *object; /* A slot; NULL for a static field. */
    void *index;        /* A slot; NULL but for an element. */
    uintptr_t offset;   /* Of a field in its object, or the address of a static one. */
    const void *site;
} spmt_jvm_access;

/* A field's or an element's load or store, of which some operand is deferred. */
SPMT_API spmt_jvm_tracking spmt_jvm_track_access(spmt_jvm_child *child,
                                                 const spmt_jvm_access *access);

/* For a load that spmt_jvm_load() has refused, in any frame. If this is true it is recorded. */
SPMT_API bool spmt_jvm_track_refused_load(spmt_jvm_child *child, const spmt_jvm_access *load);

/* Try this first if the load is followed by `operation` with `amount`, and by a store to the same
 * place, and neither value has another use. If this is true all three are recorded. */
SPMT_API bool spmt_jvm_track_update(spmt_jvm_child *child, const spmt_jvm_access *load,
                                    spmt_jvm_operation operation, const void *amount);

typedef enum spmt_jvm_question {
    SPMT_JVM_INSTANCEOF,
    SPMT_JVM_CHECKCAST,   /* It has no `to`. */
    SPMT_JVM_ARRAYLENGTH, /* It has no `type`. */
} spmt_jvm_question;

/* One of those three instructions, on a deferred reference. `to` and `object` are slots. */
SPMT_API spmt_jvm_tracking spmt_jvm_track_question(spmt_jvm_child *child,
                                                   spmt_jvm_question question, void *to,
                                                   const void *object, const void *type);

/* For a call whose receiver is deferred. If this is true, call that very method, with no null
 * check. Its arguments may be deferred: spmt_defer_move() them unless the frames overlap. */
SPMT_API bool spmt_jvm_track_receiver(spmt_jvm_child *child, const void *receiver,
                                      const void *method, bool is_virtual, const void *site);

/* The call that a child was forked at, if it has a result. */
typedef struct spmt_jvm_call {
    void *result; /* Its slot. */
    bool may_be_reference;

    /* Optional, for a VM whose caller keeps its arguments, and that gives <spmt/jvm_classes.h>. The
     * shim then guesses which object the result is: an argument, or a field of the receiver. It is
     * worth it once a child has stopped for want of the result. */
    const void *holder; /* The method's class. */
    const char *descriptor;
    bool is_static;
    const uint64_t *slots;
    const uint16_t *arguments; /* Which of those each is in, with any receiver first. */

    const void *site; /* The first of SPMT_JVM_MOST_CANDIDATES addresses. */
} spmt_jvm_call;

/* Defers the result, or guesses or predicts it. If this is false, `run` gives SPMT_GO_ON. */
SPMT_API bool spmt_jvm_take_result(spmt_jvm_child *child, const spmt_jvm_call *call);

SPMT_END_DECLS

#endif
