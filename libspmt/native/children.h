/* Gives a parent's children their orders, stops them, and accounts for them. */
#ifndef NATIVE_CHILDREN_H
#define NATIVE_CHILDREN_H

#include "libspmt/native/outcomes.h"

/* A child that has stopped keeps its journal until it is joined, so there may be more of them than
 * there are workers. */
enum { SPARE_CHILDREN = 2 };

/* What a construct asks of a child. */
typedef struct Task {
    Cursor (*run)(void);
    Work work;
    Cursor cursor;
    long first;
    uintptr_t top, boundary;
    uint32_t height, depth;
    uint64_t series; /* As an order has it. */
    bool is_on_trial;
} Task;

/* Whether a fork could be made now, by a construct whose frame ends at `top`. It dismisses the
 * children of any that has been left by a jump or an exception. */
bool children_are_available(Parent *parent, uintptr_t top);

/* Call before a construct's first fork. A child takes all of the stack below its boundary to be
 * free, so if that is in doubt, the thread forks no more. */
void children_check_stack(Parent *parent);

/* A void claim if it cannot. */
Claim children_fork(Parent *parent, const Task *task);

/* Waits for its report, unless that would take half as long as it has run. False if there is none.
 */
bool children_stop(Parent *parent, Child *running);

/* Ends its order, and tells the controller and the statistics. */
void children_settle(Parent *parent, Child *joined, const Verdict *verdict);

/* Whether it has come to the end of its order. */
bool claim_has_finished(const Parent *parent, Claim claim);

void children_dismiss(Parent *parent, Claim claim, spmt_fate fate);

/* For good. */
void children_end(Parent *parent);

Conditions conditions_of(const Parent *parent);

#endif
