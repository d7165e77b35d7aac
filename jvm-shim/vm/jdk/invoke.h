/* java.lang.invoke.MemberName, whose peer is a Method or a Field. */
#ifndef VM_JDK_INVOKE_H
#define VM_JDK_INVOKE_H

#include "model/class.h"

/* Makes `member` stand for the method, as a plain call of it would. */
void member_name_set_method(Object *member, Method *method);

#endif
