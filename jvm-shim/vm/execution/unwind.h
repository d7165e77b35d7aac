/* Exceptions in a thread: those that instructions raise, and their way down the stack. */
#ifndef VM_EXECUTION_UNWIND_H
#define VM_EXECUTION_UNWIND_H

#include "base/value.h"
#include "interpreter/exit.h"

/* Throws what the top frame's instruction gave up for. */
void throw_fault(Thread *thread, Exit why);

void throw_stack_overflow(Thread *thread);

/* Pops frames until one handles the thread's exception, and stands at that handler. False if it
 * comes to the frame through which C entered. */
bool unwind(Thread *thread);

#endif
