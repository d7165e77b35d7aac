/* Your own value predictor or fork policy, to be named in an spmt_config. Neither can change what a
 * program does, only how fast it runs.
 *
 * Every callback may run on several threads at once. It must be quick, and must not call the
 * runtime. A `site` is the address by which the host knows a place in the program. */
#ifndef SPMT_PLUGINS_H
#define SPMT_PLUGINS_H

#include <spmt/spmt.h>

SPMT_BEGIN_DECLS

/* The bits of spmt_config's `predictors`. Each site uses whichever has done best there of late. */
enum {
    SPMT_PREDICT_USUAL = 1 << 0,     /* The value that has been recurring, despite an odd miss. */
    SPMT_PREDICT_LAST = 1 << 1,      /* The last value. */
    SPMT_PREDICT_TWO_DELTA = 1 << 2, /* That, plus the last difference seen twice running. */
    SPMT_PREDICT_STRIDE = 1 << 3,    /* That, plus the last difference. */
    SPMT_PREDICT_CONTEXT = 1 << 4,   /* What last followed the same four values. */
    SPMT_PREDICT_MEMO = 1 << 5,      /* What the same arguments last gave. */
    SPMT_PREDICT_PLUGIN = 1 << 6,    /* spmt_config's `predictor`. */
};

/* Asks for the next value at a site. */
typedef struct spmt_question {
    const void *site;
    uint64_t arguments; /* A hash of what the host gave to spmt_child_note_arguments(), or 0. */
    uint64_t last;      /* The value before; itself a prediction if that is not yet known. */
} spmt_question;

struct spmt_predictor {
    /* False if it has no answer. It is asked again just before `learn`, which is how the runtime
     * keeps its confidence. Required. */
    bool (*predict)(const spmt_question *question, uint64_t *value, void *context);
    /* Gets the true value at the join, on the parent's thread. Optional. */
    void (*learn)(const spmt_question *question, uint64_t value, void *context);
    void *context;
    void *reserved[2]; /* Room for later releases. Leave it zero. */
};

/* A call in progress, whose caller could get a child. */
typedef struct spmt_offer {
    const void *site;
    unsigned distance; /* In frames from the top; 1 for the youngest call. */
    unsigned children; /* Alive under this parent, at any depth. */
    bool is_nested;    /* The forker is a child itself. */
    bool is_worker_idle;
} spmt_offer;

typedef struct spmt_outcome {
    const void *site;
    spmt_fate fate;
    spmt_stop stop;
    uint64_t run_ns; /* How long the child ran. */
} spmt_outcome;

/* spmt_config's `policy` then says only when offers are made. With SPMT_EAGER, each call is offered
 * as it starts. With SPMT_AUTO, all calls in progress are offered while a worker is idle. */
struct spmt_fork_policy {
    /* 0 declines. Else a priority, up to 31: the offer with the greatest is forked, the oldest
     * among equals, and workers take children in that order. Required. */
    unsigned (*choose)(const spmt_offer *offer, void *context);
    /* On the parent's thread, once for each child. Optional. */
    void (*learn)(const spmt_outcome *outcome, void *context);
    void *context;
    void *reserved[2]; /* Room for later releases. Leave it zero. */
};

/* What a shared library defines for `spmt-workload --plugin` and `spmt-java --spmt-plugin`. It is
 * called once, after the options are read, and may change all of `config` but the host. */
SPMT_API void spmt_plug_in(spmt_config *config);

SPMT_END_DECLS

#endif
