/* The control flow of a method's instructions, and the uses of its slots. */
#ifndef VM_COMPILER_FLOW_H
#define VM_COMPILER_FLOW_H

#include "compiler/arena.h"
#include "model/code.h"

/* What a slot will be read as. A reference is a long. Where uses differ, the later counts. */
typedef enum Use { DEAD, ANY, INT, LONG, FLOAT, DOUBLE } Use;

typedef struct Flow {
    Method *method;
    const Code *code;
    Instruction *instructions; /* As they were at one moment, with every gate closed. */
    uint32_t slot_count;
    uint8_t *uses; /* For each instruction, those of all slots before it. */
    bool *throws;  /* Whatever way it goes from here, it comes to a throw. */

    /* The part that is compiled. */
    uint32_t *order; /* Each comes before those that it leads to, but for the heads of loops. */
    uint32_t count;
    bool *is_inside, *is_head;
    struct Flow *next;
} Flow;

/* The whole method, or with `is_loop` just the loop that has the instruction `start`. NULL if it is
 * too large, has a subroutine, or has a loop with two ways in. */
Flow *flow_analyse(Arena *arena, Method *method, uint32_t start, bool is_loop);

static inline Use flow_use(const Flow *flow, uint32_t number, uint32_t slot)
{
    return (Use)flow->uses[(size_t)number * flow->slot_count + slot];
}

/* Marks the instructions that come before anything that is not linked, or that leads to a throw. */
void flow_find_reached(const Flow *flow, bool *is_reached);
bool flow_has_calls(const Flow *flow);

/* Whether the slot is needed once the call at `number` has returned or thrown. */
bool flow_outlives_call(const Flow *flow, uint32_t number, uint32_t slot);

/* What the instructions of one loop do. */
typedef struct Course {
    const bool *is_in_loop;     /* For each instruction. */
    bool *is_read, *is_written; /* For each slot. */
    int32_t *steps; /* For a slot that changes only by one constant at the end of a turn. Else 0. */
    uint32_t test;  /* The instruction that each turn comes to before any other branch. */
    unsigned exits; /* The jumps out of it, apart from those to a throw. */
} Course;

/* With `is_whole`, the loop is all that is compiled. */
Course flow_follow_loop(Arena *arena, const Flow *flow, uint32_t head, bool is_whole);

Use use_of_letter(char letter);
Use use_of_type(spmt_jvm_type type);

/* Of a pure operation or a condition. */
typedef struct Shape {
    uint8_t left, right, result;
} Shape;
extern const Shape operation_shapes[SPMT_JVM_OPERATION_COUNT];

static inline uint32_t jump_number(uint32_t number, int32_t distance)
{
    return number + (uint32_t)(distance / (int32_t)sizeof(Instruction));
}

#endif
