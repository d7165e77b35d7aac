/* Runs a program by C's own recursion. */
#include "tests/stackmodel/oracle.h"

#include <ctype.h>

enum { THROWN = -1 };

static int call(const Program *program, unsigned number, uint32_t argument, size_t room,
                State callers, Trace *trace)
{
    const Function *const function = &program->functions[number];
    if (function->frame_bytes > room)
        return THROWN;
    State state = callers;
    Activation *const self = &state.calls[state.depth++];
    *self = (Activation){.function = number, .local = argument};
    trace->states[trace->length++] = state;

    for (const char *instruction = function->code; *instruction; instruction++) {
        if (*instruction == '!')
            return THROWN;
        const int value = isdigit(*instruction) ? *instruction - '0'
                                                : call(program, *instruction - 'a', self->local,
                                                       room - function->frame_bytes, state, trace);
        if (value == THROWN && !function->catches)
            return THROWN;
        self->local = self->local * 31 + (value == THROWN ? CAUGHT : value);
        self->pc++;
        trace->states[trace->length++] = state;
    }
    return (int)(self->local & 1);
}

void run_sequentially(const Program *program, Trace *trace)
{
    trace->length = 0;
    call(program, 0, 0, program->stack_bytes, (State){0}, trace);
}
