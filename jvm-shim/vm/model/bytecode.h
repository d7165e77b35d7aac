/* The shape of bytecode: its opcodes, operands and jumps. */
#ifndef VM_MODEL_BYTECODE_H
#define VM_MODEL_BYTECODE_H

#include <classfile_constants.h>

#include "model/class_file.h"

static inline int32_t read_s4(const uint8_t *bytes)
{
    return (int32_t)read_u4(bytes);
}

/* 0 if the instruction is unknown or runs past the method's end. */
uint32_t bytecode_length(const Method *method, uint32_t bci);

/* These take an instruction whose length is known to be good. A target may be out of range. */

/* The opcode, but iload for iload_0 or for a wide iload, and so on. If it is of a local, then
 * `*local` is which. */
uint8_t bytecode_plain_opcode(const Method *method, uint32_t bci, unsigned *local);

/* Whether it may go on with the next, as a jsr does in the end. */
bool bytecode_falls_through(const Method *method, uint32_t bci);

/* How many places it may jump to. A switch's first is its default. */
uint32_t bytecode_target_count(const Method *method, uint32_t bci);
uint32_t bytecode_target(const Method *method, uint32_t bci, uint32_t number);
/* The key that leads a switch to a target other than the first. */
int32_t bytecode_key(const Method *method, uint32_t bci, uint32_t number);

#endif
