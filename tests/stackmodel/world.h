/* A parent and its children, running a program on the real stack model, one move at a time. After
 * each move it checks every property, against the oracle and against its own books. */
#ifndef TESTS_STACKMODEL_WORLD_H
#define TESTS_STACKMODEL_WORLD_H

#include <spmt/stack.h>

#include "tests/stackmodel/oracle.h"

enum { PARENT, MOST_ACTORS = 9, STACK_BYTES = FUNCTIONS * 32, MOST_MOVES = 160 };

typedef enum Life { FREE, RUNNING, STOPPED, GARBAGE } Life;

/* All but the first three members are the books, which the model never sees. */
typedef struct Actor {
    spmt_stack *stack;
    spmt_frames frames;
    _Alignas(8) char memory[STACK_BYTES];

    Life life;
    unsigned guess;
    unsigned steps;             /* The parent's are its place in the sequential trace. */
    unsigned holder;            /* The actor that it is attached to. */
    unsigned point, floor;      /* The frame that it was forked in, and its lowest, by number. */
    unsigned depth;             /* Its frames, with those not yet copied. */
    unsigned ends[FUNCTIONS];   /* Their heights. */
    uint8_t origins[FUNCTIONS]; /* Who holds each frame not yet copied. */
    Activation promised[FUNCTIONS]; /* And what it held at the fork. */
} Actor;

/* Plain data, but for the actors' stacks. */
typedef struct World {
    const char *broken; /* The first rule broken. */
    Actor actors[MOST_ACTORS];
} World;

typedef enum MoveKind {
    MOVE_STEP,
    MOVE_FORK,    /* In `frame`. If that is the top one, the call follows at once. */
    MOVE_COLLECT, /* The parent aborts all. */
    MOVE_DISMISS, /* The holder aborts this child. */
} MoveKind;

typedef struct Move {
    uint8_t kind, actor, frame, guess;
} Move;

/* How often each thing has happened, so that a test can show what it covered. */
typedef struct Coverage {
    unsigned long fates[SPMT_FATE_COUNT], pops[SPMT_MET_OWN_CHILD + 1];
    unsigned long eager_forks, late_forks, copies_from_garbage;
    unsigned most_depth, most_height;
} Coverage;

extern World world;
extern Coverage coverage;

/* At most `children` exist at once, garbage included. */
void world_start(const Program *chosen, unsigned children);

/* Aborts what is left, and checks that every child was freed. Gives the rule broken, or NULL. */
const char *world_end(void);

/* All that can happen next. The first is the parent's step; there are none at the program's end. */
size_t world_moves(Move moves[MOST_MOVES]);

void world_move(Move move);

/* The text of a move. It lasts until the next call. */
const char *move_text(Move move);

#endif
