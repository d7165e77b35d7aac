/* What the JDK's java.lang.invoke resolves for the VM. These fail as classes/resolve.h says. */
#ifndef VM_INVOKE_BOOTSTRAP_H
#define VM_INVOKE_BOOTSTRAP_H

#include "classes/resolve.h"

/* A MethodHandle, MethodType or Dynamic entry. */
bool bootstrap_constant(Thread *thread, Class *class, uint16_t index, Slot *value);

/* An invokedynamic instruction of `class`. */
bool bootstrap_call_site(Thread *thread, Class *class, const uint8_t *instruction,
                         Linkage *linkage);

/* An instruction of `class` that calls `method`, which needs an invoker. */
bool bootstrap_invoker(Thread *thread, Class *class, const uint8_t *instruction,
                       const Method *method, Linkage *linkage);

#endif
