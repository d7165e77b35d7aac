/* How the rest of the VM runs Java code and looks at its stack. */
#ifndef VM_INTERPRETER_INTERPRETER_H
#define VM_INTERPRETER_INTERPRETER_H

#include "classes/class.h"

/* Reserves the thread's Java stack. False if the address space is full. */
bool interpreter_attach(Thread *thread, size_t stack_bytes);
void interpreter_detach(Thread *thread);

/* What a new method's `code` starts as. It translates the method at the first call. */
AO_t interpreter_first_code(void);

/* Calls exactly `method`, with no dispatch and no class initialisation. An exception is left in
 * `thread`. It throws StackOverflowError when the Java stack is full, or when nested calls have
 * taken twice `stack_bytes` of the C stack, which must have room for that and for natives. */
Slot interpreter_call(Thread *thread, Method *method, const Slot *arguments);

/* The frames of Java methods, natives included, youngest first; NULL ends them. Only for the
 * calling thread, or one that is blocked outside the interpreter. */
const Frame *frame_top(const Thread *thread);
const Frame *frame_caller(const Frame *frame);
Method *frame_method(const Frame *frame);
uint32_t frame_bci(const Frame *frame);
/* Counted as for a Native. It is as passed only if the method never assigns to it. */
Slot frame_argument(const Frame *frame, unsigned number);

/* Clears what the calling thread's frames hold of operands already used, so that a collection
 * which the program asked for does not find them alive. */
void frames_forget_dead_operands(Thread *thread);

#endif
