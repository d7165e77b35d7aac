/* Access control for classes, as in the specification's 5.4.4. A check fails with an
 * IllegalAccessError in `thread`; given a NULL thread it is quiet, as classes/resolve.h says. */
#ifndef VM_CLASSES_ACCESS_H
#define VM_CLASSES_ACCESS_H

#include "model/class.h"

bool access_check_class(Thread *thread, const Class *from, const Class *class);

/* Whether the attribute of `class`, a list of classes, has the name of `member`. */
bool class_lists(const Class *class, const char *attribute, const Class *member);

#endif
