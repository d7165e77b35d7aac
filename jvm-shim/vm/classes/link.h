/* Preparation: the layout of a class's fields, and its tables of methods. */
#ifndef VM_CLASSES_LINK_H
#define VM_CLASSES_LINK_H

#include "model/class.h"

/* For a class whose superclass and interfaces are set. False with an exception in `thread`. */
bool class_link(Thread *thread, Class *class);

#endif
