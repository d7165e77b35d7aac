/* What a class file's attributes say of a class or a method. */
#ifndef VM_MODEL_ATTRIBUTES_H
#define VM_MODEL_ATTRIBUTES_H

#include "model/class.h"

bool class_is_record(const Class *class);
/* What Class.getModifiers gives, which for a nested class is not `access`. */
int class_modifiers(const Class *class);

/* The source line of a bytecode index, or a negative number. */
int method_line(const Method *method, uint32_t bci);

#endif
