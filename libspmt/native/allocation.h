/* Allocation in twins: a child's waits for its fate. effects.h settles it. */
#ifndef NATIVE_ALLOCATION_H
#define NATIVE_ALLOCATION_H

/* Calls function(address) once the child is committed; in a parent, at once. */
void release_at_commit(void (*function)(void *address), void *address);

#endif
