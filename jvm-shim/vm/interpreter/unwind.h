/* Exceptions: those that instructions raise, and the search for a handler. */
#ifndef VM_INTERPRETER_UNWIND_H
#define VM_INTERPRETER_UNWIND_H

#include "interpreter/exit.h"
#include "value.h"

/* Throws what the top frame's instruction gave up for. */
void throw_fault(Thread *thread, Exit why);

void throw_stack_overflow(Thread *thread);

/* Pops frames until one handles the thread's exception, and stands at that handler. False if it
 * comes to the frame through which C entered. */
bool unwind(Thread *thread);

#endif
