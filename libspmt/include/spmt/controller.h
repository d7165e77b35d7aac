/* The controller alone, for a host that runs its children by itself, such as in other processes.
 *
 * It has the cost model, the allowance and the parameters of SPMT_AUTO, but no stack and no worker.
 * The host asks before each chunk of a loop, and reports after it. A call with a continuation is a
 * loop of two iterations. One thread at a time may use a controller. */
#ifndef SPMT_CONTROLLER_H
#define SPMT_CONTROLLER_H

#include <spmt/loops.h>

SPMT_BEGIN_DECLS

typedef struct spmt_controller spmt_controller;

/* `defaults` is NULL, or is written as SPMT_PARAMETERS is, which overrides it. A host whose
 * children cost far more than a thread's gives longer times there. SPMT_BAD_PARAMETERS if either is
 * wrong. */
SPMT_API spmt_status spmt_controller_create(unsigned workers, const char *defaults,
                                            spmt_controller **controller);

/* Accepts NULL. */
SPMT_API void spmt_controller_destroy(spmt_controller *controller);

/* A parameter's value: nanoseconds, a count, or hundredths of a percent. -1 for an unknown name. */
SPMT_API int64_t spmt_controller_parameter(const spmt_controller *controller, const char *name);

typedef struct spmt_advice {
    uint64_t iterations; /* For the parent's next chunk, and each child's: from 1 to `left`. */
    bool should_fork;    /* Never if the chunk is all that is left. */
    bool is_on_trial;    /* The site has lost a long child: end this one after a `trial`. */
} spmt_advice;

/* `site` is any address that names the loop. `left` is not 0, and may be SPMT_UNKNOWN_ITERATIONS.
 * A loop that has not been timed gets a chunk of one iteration. */
SPMT_API spmt_advice spmt_controller_advise(spmt_controller *controller, const void *site,
                                            uint64_t left);

/* The parent has run that many iterations in that time, with or without children. */
SPMT_API void spmt_controller_note_chunk(spmt_controller *controller, const void *site,
                                         uint64_t iterations, int64_t ns);

/* What came of one child. */
typedef struct spmt_child_outcome {
    int64_t run_ns;      /* Its own time. */
    int64_t saved_ns;    /* What its committed work would have taken the parent; 0 if aborted. */
    int64_t cost_ns;     /* All that the parent spent on it. */
    int64_t overhead_ns; /* The part of that cost which every chunk has, however short. */
    int64_t setup_ns;    /* What the two spent that a chunk twice as long would spend just once. */
    /* How much of its chunk a conflict or a stop has lost, in hundredths of a percent. */
    int64_t lost_share;
    /* It was committed, but mostly prepared what later children will use. A part of the loop's time
     * may go to such children without counting against their site. */
    bool is_warming_up;
    uint64_t reserved[4]; /* Room for later releases. Leave it zero. */
} spmt_child_outcome;

/* Call once for each child, when it has been committed or aborted. */
SPMT_API void spmt_controller_note_child(spmt_controller *controller, const void *site,
                                         const spmt_child_outcome *outcome);

SPMT_END_DECLS

#endif
