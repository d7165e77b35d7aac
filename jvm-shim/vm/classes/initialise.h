/* Class initialisation. */
#ifndef VM_CLASSES_INITIALISE_H
#define VM_CLASSES_INITIALISE_H

#include "model/class.h"

/* Initialises as the specification's 5.5 says. False with an exception in `thread`. True also
 * while this very thread is still initialising the class. */
bool class_initialise(Thread *thread, Class *class);

#endif
