/* Access control for fields and methods. A check fails as classes/access.h says. */
#ifndef VM_CLASSES_MEMBER_ACCESS_H
#define VM_CLASSES_MEMBER_ACCESS_H

#include "model/class.h"

/* `named` is the class through which `from` refers to the member. */
bool access_check_field(Thread *thread, Class *from, const Class *named, const Field *field);
bool access_check_method(Thread *thread, Class *from, const Class *named, const Method *method);

/* NULL only if quiet, or if the VM is out of memory or stack. */
Class *class_nest_host(Thread *thread, Class *class);

#endif
