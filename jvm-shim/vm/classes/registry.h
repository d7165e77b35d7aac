/* The list of all classes, and their mirrors. */
#ifndef VM_CLASSES_REGISTRY_H
#define VM_CLASSES_REGISTRY_H

#include "model/class.h"

/* Each is false with an exception in `thread`. The second makes the mirror too, once
 * java.lang.Class is loaded. */
bool create_mirror(Thread *thread, Class *class);
bool register_class(Thread *thread, Class *class);

/* Call when java.base is defined: it tells the classes defined so far of their module. */
void loader_assign_modules(void);

/* The class defined last; `next` leads to the others. */
Class *loader_newest_class(void);

#endif
