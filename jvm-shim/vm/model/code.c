/* What every method starts with, and the dealing of kinds. */
#include "model/code.h"

AO_t interpreter_first_code(void)
{
    static const Code first = {
        .frame_bytes = sizeof(Frame) + MOST_ARGUMENTS * sizeof(Slot),
        .instructions = {{.op = OP_ENTER}},
    };
    return (AO_t)&first;
}

unsigned kinds_deal(unsigned count)
{
    static volatile AO_t dealt;
    return kind_after(1, AO_fetch_and_add(&dealt, count));
}
