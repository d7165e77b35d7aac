/* Access control, as in the specification's 5.4.4. A check fails with an IllegalAccessError in
 * `thread`; given a NULL thread it is quiet, as classes/resolve.h says. */
#ifndef VM_CLASSES_ACCESS_H
#define VM_CLASSES_ACCESS_H

#include "classes/class.h"

bool access_check_class(Thread *thread, const Class *from, const Class *class);

/* `named` is the class through which `from` refers to the member. */
bool access_check_field(Thread *thread, Class *from, const Class *named, const Field *field);
bool access_check_method(Thread *thread, Class *from, const Class *named, const Method *method);

/* NULL only if quiet, or if the VM is out of memory or stack. */
Class *class_nest_host(Thread *thread, Class *class);

/* Whether the attribute of `class`, a list of classes, has the name of `member`. */
bool class_lists(const Class *class, const char *attribute, const Class *member);

#endif
