/* Exceptions: those that instructions raise, and the search for a handler. */
#ifndef VM_INTERPRETER_UNWIND_H
#define VM_INTERPRETER_UNWIND_H

#include "interpreter/code.h"
#include "interpreter/exit.h"

/* Throws what the top frame's instruction gave up for. */
void throw_fault(Thread *thread, Exit why);

void throw_stack_overflow(Thread *thread);

/* Gives the frame's handler for an exception, or NULL. If a handler's class cannot be loaded, that
 * error replaces the exception; with a NULL thread, it loads nothing and returns false instead. */
bool find_handler(Thread *thread, const Frame *frame, Object **exception,
                  const Instruction **found);

/* Returns the slot that now holds the exception. */
Slot *enter_handler(Frame *frame, const Instruction *handler, Object *exception);

/* Pops frames until one handles the thread's exception, and stands at that handler. False if it
 * comes to the frame through which C entered. */
bool unwind(Thread *thread);

#endif
