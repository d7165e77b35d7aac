/* Links invoke instructions. It fails as classes/resolve.h says. */
#ifndef VM_INVOKE_CALL_SITE_H
#define VM_INVOKE_CALL_SITE_H

#include "invoke/bootstrap.h"

/* Links the invoke instruction, of any of the five kinds, at `bci`. Threads that race to link one
 * invokedynamic get the same answer. An appendix comes only with a static or direct dispatch. */
bool resolve_call(Thread *thread, Method *from, uint32_t bci, Linkage *linkage);

#endif
