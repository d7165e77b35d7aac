/* Stands between the whole process and malloc, mmap and pthread_create. It refuses the requests
 * that it is told to, and keeps count of what is held. Safe from any thread. */
#ifndef TESTS_FAULTS_REFUSALS_H
#define TESTS_FAULTS_REFUSALS_H

#include <stdbool.h>
#include <stddef.h>

/* Counting from 1 and from now, refuses the nth request; and if it lasts, every later one. */
void refuse_request(size_t nth, bool lasts);

/* Tells whether anything was refused. */
bool stop_refusing(void);

typedef struct Holdings {
    size_t blocks, mapped_bytes, threads;
} Holdings;

Holdings holdings(void);

#endif
