/* The end of a child. */
#ifndef LIBSPMT_LIFE_JOIN_H
#define LIBSPMT_LIFE_JOIN_H

#include <spmt/stack.h>

/* For each child's stack: they stop it, and release it. */
extern const spmt_stack_hooks child_hooks;

#endif
