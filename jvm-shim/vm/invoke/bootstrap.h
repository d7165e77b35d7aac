/* What the JDK's java.lang.invoke resolves for the VM. These fail as classes/resolve.h says. */
#ifndef VM_INVOKE_BOOTSTRAP_H
#define VM_INVOKE_BOOTSTRAP_H

#include "classes/resolve.h"

typedef enum Dispatch {
    DISPATCH_STATIC,    /* Call `method`, once its class is initialised. */
    DISPATCH_DIRECT,    /* Call `method` if the receiver is not null. */
    DISPATCH_VIRTUAL,   /* Through the receiver's vtable. */
    DISPATCH_INTERFACE, /* Through the receiver's itable. */
} Dispatch;

typedef struct Linkage {
    Dispatch dispatch;
    Method *method;
    Object *appendix; /* If set, one more argument after the others; alive for good. */
} Linkage;

/* Anything loadable. A reference stays alive for good, and is the same at each call. */
bool resolve_constant(Thread *thread, Class *from, uint16_t index, Slot *value);

/* An invokedynamic instruction of `class`. */
bool bootstrap_call_site(Thread *thread, Class *class, const uint8_t *instruction,
                         Linkage *linkage);

/* An instruction of `class` that calls `method`, which needs an invoker. */
bool bootstrap_invoker(Thread *thread, Class *class, const uint8_t *instruction,
                       const Method *method, Linkage *linkage);

#endif
