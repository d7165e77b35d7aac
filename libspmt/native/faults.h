/* Catches the faults of children and of their validation, and passes every other to the program.
 *
 * The library keeps the handlers of SIGSEGV, SIGBUS, SIGFPE and SIGILL. It also defines sigaction()
 * and signal(), through which the program sets and sees its own as ever. */
#ifndef NATIVE_FAULTS_H
#define NATIVE_FAULTS_H

#include <pthread.h>
#include <stdbool.h>

/* Takes the handlers. Before any child runs. */
void faults_start(void);

/* Takes back any that the program has set without our sigaction(), if it could have. */
void faults_keep_handlers(void);

/* Gives the calling worker a stack for the handler, and returns it. NULL if memory is short. */
void *faults_start_worker(void);
void faults_end_worker(void *stack);

/* The host's `guard`. Calls may nest. */
bool guard(bool (*work)(void *argument), void *argument, void *context);

/* Makes a worker look at whether its child is hopeless, and if so fail its guard. */
void faults_interrupt(pthread_t worker);

#endif
