/* What a simulation charges, in nanoseconds, and how that is measured. */
#ifndef WORKLOAD_COSTS_H
#define WORKLOAD_COSTS_H

#include <spmt/simulation.h>
#include <stdio.h>

#include "failure.h"

typedef struct Costs {
    spmt_costs runtime;
    unsigned step;   /* Of the interpreter. */
    unsigned access; /* To a line, through a child's buffer. */
    unsigned record; /* Of an operation that a child defers. */
    unsigned roll;   /* Of the dice, for a turn that a child leaps over. */
} Costs;

/* costs.c */

Costs default_costs(void);
/* Both as in "fork=200ns,wake=30us". Costs that the text leaves out keep their values. */
void parse_costs(Place place, const char *text, Costs *costs);
void print_costs(FILE *file, const Costs *costs);

/* probe.c: these need two idle cores. */

Costs measure_costs(void);
/* The parent's time for a fork, plus the abort of that child, which never starts: the median over
 * batches of them. */
double measure_fork_and_abort(void);

#endif
