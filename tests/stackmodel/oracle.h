/* Small programs, and what a plain sequential run of one does. This shares no code with the stack
 * model, nor with the interpreter that runs on it. */
#ifndef TESTS_STACKMODEL_ORACLE_H
#define TESTS_STACKMODEL_ORACLE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { FUNCTIONS = 6, MOST_INSTRUCTIONS = 3, MOST_STATES = 4096, CAUGHT = 7 };

/* A call has one local, which starts as its caller's. Each instruction that ends mixes a value into
 * it: `local = local * 31 + value`. A call gives the low bit of the callee's local; or CAUGHT, if
 * an exception came out of it and the caller catches. */
typedef struct Function {
    /* A letter calls that function, which must be a later one; a digit is a value; '!' throws. */
    char code[MOST_INSTRUCTIONS + 1];
    uint8_t frame_bytes; /* 16, 24 or 32. */
    bool catches;        /* The first function, 'a', must; and must not throw. */
} Function;

typedef struct Program {
    Function functions[FUNCTIONS];
    size_t stack_bytes; /* A call that needs more throws, in the caller, as if from the callee. */
} Program;

typedef struct Activation {
    unsigned function, pc;
    uint32_t local;
} Activation;

typedef struct State {
    size_t depth;
    Activation calls[FUNCTIONS];
} State;

/* The state at the start, and after each value, call, return and catch. */
typedef struct Trace {
    size_t length;
    State states[MOST_STATES];
} Trace;

void run_sequentially(const Program *program, Trace *trace);

#endif
