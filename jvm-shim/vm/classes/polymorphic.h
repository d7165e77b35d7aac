/* The signature-polymorphic methods of MethodHandle and VarHandle. */
#ifndef VM_CLASSES_POLYMORPHIC_H
#define VM_CLASSES_POLYMORPHIC_H

#include "model/class.h"

/* The instance of such a method for a descriptor. NULL if the name is not of one. */
Method *polymorphic_lookup(Class *class, const char *name, const char *descriptor);

/* Whether a call of `method` must be linked by the JDK: true for all but invokeBasic and linkTo*.
 */
bool polymorphic_needs_invoker(const Method *method);

/* What `method` forwards to, if that is a var handle's accessor and so safe whatever a speculative
 * child has guessed. Else NULL. */
Method *polymorphic_var_handle_accessor(const Method *caller, const Method *method,
                                        const Slot *arguments);

#endif
