/* The search for a frame's handler of an exception. */
#ifndef VM_INTERPRETER_HANDLERS_H
#define VM_INTERPRETER_HANDLERS_H

#include "model/code.h"

/* Gives the frame's handler for an exception, or NULL. If a handler's class cannot be loaded, that
 * error replaces the exception; with a NULL thread, it loads nothing and returns false instead. */
bool find_handler(Thread *thread, const Frame *frame, Object **exception,
                  const Instruction **found);

/* Returns the slot that now holds the exception. */
Slot *enter_handler(Frame *frame, const Instruction *handler, Object *exception);

#endif
