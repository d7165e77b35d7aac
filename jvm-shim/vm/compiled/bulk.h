/* The loops of the JDK's strings and arrays, for compiled code to call. */
#ifndef VM_COMPILED_BULK_H
#define VM_COMPILED_BULK_H

#include "model/unit.h"

extern Bulk *const bulk_routines[BULK_COUNT];

#endif
