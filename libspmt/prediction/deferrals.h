/* A child's record of what it did with values that it did not have. */
#ifndef LIBSPMT_PREDICTION_DEFERRALS_H
#define LIBSPMT_PREDICTION_DEFERRALS_H

#include <spmt/roots.h>

#include "libspmt/site.h"

enum { MOST_STEPS = 1024, MOST_SLOTS = 64, MOST_CELLS = 256 };

/* The number, from 1, of the step that makes a value. 0 is none. */
typedef uint16_t Placeholder;

typedef enum StepKind {
    STEP_RESULT,    /* The result of the call that the child was forked at. */
    STEP_FETCH,     /* `width` bytes at the address `x`, as they are at the join. */
    STEP_FOLLOW,    /* The same at `x` + `y`, which the child must not have written. */
    STEP_RELOAD,    /* The low `width` bytes of `x` + `y`, as a store and a load would give them. */
    STEP_OPERATION, /* The host's. */
} StepKind;

/* Each operand is its placeholder's value if it has one, else `x` or `y`. */
typedef struct Step {
    uint8_t kind, width;
    bool x_is_reference, y_is_reference, is_signed, is_guessed;
    Placeholder x_from, y_from;
    unsigned operation;
    uint64_t x, y;
    Site *site;     /* Learns the value, if set. */
    uint64_t value; /* The guess, until the replay. */
} Step;

typedef struct DeferredSlot {
    size_t height;
    Placeholder placeholder;
} DeferredSlot;

/* A store of a deferred value to shared memory. Bytes that the buffer has as deferred and that are
 * in no cell were an ancestor's store or are a shared total, so memory will hold their value by the
 * join. */
typedef struct Cell {
    void *address;
    uint8_t width;
    Placeholder placeholder;
    uint64_t addend; /* To its value. */
} Cell;

typedef struct Deferrals {
    volatile AO_t step_count;
    volatile AO_t has_values; /* From a sound replay until the commit has placed them. */
    bool has_totals;          /* The host lets them be deferred. */
    size_t slot_count, cell_count;
    uint64_t arguments; /* Of the call that the child was forked at: their hash, or 0. */
    Foresight foresight;
    DeferredSlot slots[MOST_SLOTS]; /* By rising height. */
    Cell cells[MOST_CELLS];         /* Oldest first. */
    Step steps[MOST_STEPS];
} Deferrals;

static inline void deferrals_clear(Deferrals *deferrals)
{
    AO_store(&deferrals->step_count, 0);
    deferrals->slot_count = deferrals->cell_count = 0;
    AO_store(&deferrals->has_values, false);
    deferrals->has_totals = false;
    deferrals->arguments = deferrals->foresight.count = 0;
}

/* deferrals.c: while the child runs. */

/* Passes on the deferred cells, and the deferred slots below `point`. The parent will have their
 * true values by the heir's join, so the heir needs nothing of its ancestor's record. */
void deferrals_inherit(spmt_child *heir, const spmt_child *child, size_t point);

/* Defers a slot to what the parent's stack will hold there at the join. */
bool deferrals_await(spmt_child *child, const void *slot);

/* Forgets the record, as if the child had just inherited what is deferred. */
void deferrals_restart(spmt_child *child);

/* The child's latest deferred store to any of these bytes, or NULL. */
const Cell *deferrals_store_to(const Deferrals *deferrals, const void *address, size_t width);

/* For a pop of the frame at `height`. */
void deferrals_drop_from(Deferrals *deferrals, size_t height);

void deferrals_visit(const Deferrals *deferrals, const spmt_root_visitor *visitor);

/* replay.c: at the join. */

/* Works out every value, and changes nothing that shows. False if a guess or an operation fails.
 * Unless all else that the child assumed `is_sound`, an address in its record may be wild: the
 * replay then serves only to learn, and ends before it would follow one. */
bool deferrals_replay(spmt_child *child, uint64_t result, bool is_sound);

/* For a child that never ran. A site that predicts must still learn the result. */
void deferrals_skip(const spmt_child *child, uint64_t result);

/* After a replay, puts the values in the child's frames and in shared memory. */
void deferrals_commit(spmt_child *child);

#endif
