/* Which function a native method runs. */
#ifndef VM_CLASSES_BINDING_H
#define VM_CLASSES_BINDING_H

#include "model/class.h"

/* A row with no function names the class of the rows after it, and one with no name ends a table.
 * A plain name stands for the native methods that have it. With a descriptor after it, it stands
 * for that one method, whose bytecode it may replace. */
typedef struct NativeRow {
    const char *name;
    Native *function;
} NativeRow;

/* `offered` has tables. It ends with NULL, and must last. The native methods that none of them
 * lists get `otherwise`. */
void natives_offer(const NativeRow *const *offered, Native *otherwise);

/* Sets `native` in the methods of a new class. */
void natives_bind(Class *class);

#endif
