/* Tells AddressSanitizer and Valgrind's Memcheck which trees are off limits. */
#ifndef ALLOC_RECYCLER_WATCH_H
#define ALLOC_RECYCLER_WATCH_H

#include <spmt/recycler.h>

/* The parts of one tree. Leak checkers do not look inside hidden memory, so this also keeps the
 * parts reachable. */
struct hidden_tree;

/* Whether one of the two tools watches this process. The library need not be built for it. */
bool spmt_watch_is_on(void);

/* Makes any use of the tree an error. NULL, with the tree untouched, if memory is short. */
struct hidden_tree *spmt_watch_hide(void *tree, const spmt_recycler_config *config);

/* Undoes spmt_watch_hide(), and returns the tree. */
void *spmt_watch_reveal(struct hidden_tree *hidden);

#endif
