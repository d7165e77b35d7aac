/* Gathers the instructions of a translation, or rejects it. */
#include <stdlib.h>

#include "base/failure.h"
#include "interpreter/translator.h"

_Noreturn void reject(Translator *t, const char *cause)
{
    t->cause = cause;
    longjmp(t->failure, 1);
}

static void *require_memory(void *memory)
{
    if (!memory)
        vm_fail("out of native memory");
    return memory;
}

void *claim(size_t bytes)
{
    return require_memory(calloc(1, bytes));
}

Instruction *emit(Translator *t, Op op, uint16_t a, uint16_t b, uint16_t c)
{
    if (t->length == t->capacity) {
        t->capacity = 2 * t->capacity + t->method->bytecode_length / 2 + 8;
        t->bcis = require_memory(realloc(t->bcis, t->capacity * sizeof *t->bcis));
        t->instructions =
            require_memory(realloc(t->instructions, t->capacity * sizeof *t->instructions));
    }
    t->bcis[t->length] = (uint16_t)t->bci;
    t->instructions[t->length] = (Instruction){.op = (unsigned short)op, .a = a, .b = b, .c = c};
    return &t->instructions[t->length++];
}
