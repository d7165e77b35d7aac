/* From bytecode to instructions. */
#ifndef VM_INTERPRETER_TRANSLATE_H
#define VM_INTERPRETER_TRANSLATE_H

#include "model/code.h"

/* Translates a method, if no thread has yet. NULL, with the cause, if the bytecode is malformed.
 * Any thread may call it, a speculative child's too. */
const Code *translate(Method *method, const char **cause);

#endif
