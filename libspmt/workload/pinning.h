/* Gives each thread a core of its own, for --pin=yes. Otherwise the system may put a worker that it
 * wakes on its parent's core, above all when other programs are running. */
#ifndef WORKLOAD_PINNING_H
#define WORKLOAD_PINNING_H

/* Moves the calling thread to the core of that number among those that the process started with.
 * Numbers wrap around. */
void pin_thread(unsigned number);

/* Lets it use them all again. */
void unpin_thread(void);

#endif
