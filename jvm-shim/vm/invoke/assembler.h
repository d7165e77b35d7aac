/* Writes the small hidden classes with which the VM links call sites itself. */
#ifndef VM_INVOKE_ASSEMBLER_H
#define VM_INVOKE_ASSEMBLER_H

#include <classfile_constants.h>

#include "base/buffer.h"
#include "model/class.h"

/* Zeroed to start. */
typedef struct Assembler {
    Buffer constants, fields, methods, code;
    Buffer resolved; /* Entries whose meaning is given, since a hidden class has no usable name. */
    uint16_t constant_count, field_count, method_count;
    uint16_t this_class;
    Class *host;
} Assembler;

/* The class will be a nestmate of `host`, named after it and `purpose`. */
void assembler_start(Assembler *assembler, Class *host, const char *purpose);

/* Defines and initialises the class, and frees the assembler. NULL with an exception in `thread`.
 */
Class *assembler_finish(Assembler *assembler, Thread *thread, const char *const *interfaces,
                        size_t interface_count);

/* These add to the constant pool. */
uint16_t pool_class(Assembler *assembler, const char *name);
uint16_t pool_known_class(Assembler *assembler, Class *class);
uint16_t pool_known_field(Assembler *assembler, Field *field);
uint16_t pool_known_method(Assembler *assembler, Method *method);

/* Adds a field, and returns a reference to it. */
uint16_t add_field(Assembler *assembler, uint16_t access, const char *name, const char *descriptor);

/* Adds a method whose code is all that was emitted since the last. It has no locals but its
 * parameters. */
void add_method(Assembler *assembler, uint16_t access, const char *name, const char *descriptor,
                unsigned max_stack);

void emit_op(Assembler *assembler, uint8_t opcode);
void emit_with(Assembler *assembler, uint8_t opcode, uint16_t operand);
void emit_string(Assembler *assembler, const char *text);
void emit_load(Assembler *assembler, char type, unsigned local);
void emit_return_of(Assembler *assembler, char type);
/* Calls a method of one of the JDK's classes. */
void emit_call(Assembler *assembler, uint8_t opcode, const char *class_name, const char *name,
               const char *descriptor);

/* To build a string: start, then append any number of values or texts, then end. */
void emit_string_start(Assembler *assembler);
void emit_string_append(Assembler *assembler, const char *type);
void emit_string_append_text(Assembler *assembler, const char *text);
void emit_string_end(Assembler *assembler);

#endif
