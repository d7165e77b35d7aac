/* Gives each of several runs the same standard input. A terminal is left as it is. */
#ifndef SPMT_HEAPPROF_INPUT_H
#define SPMT_HEAPPROF_INPUT_H

/* Without this, the others change nothing. */
void input_prepare_to_repeat(void);

/* Returns the descriptor to be the next run's standard input. */
int input_begin(void);
void input_end(void);

#endif
