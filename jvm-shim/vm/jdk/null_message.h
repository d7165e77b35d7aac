/* The messages with which a NullPointerException says what was null. */
#ifndef VM_JDK_NULL_MESSAGE_H
#define VM_JDK_NULL_MESSAGE_H

#include "base/buffer.h"
#include "model/class.h"

/* Appends the message for an instruction that has run. False if it could not have met a null. */
bool null_message(Buffer *text, const Method *method, uint32_t bci);

#endif
