/* Keeps a child's record while it runs. */
#ifndef LIBSPMT_TECHNIQUES_DEFERRALS_H
#define LIBSPMT_TECHNIQUES_DEFERRALS_H

#include <spmt/roots.h>

#include "libspmt/state/record.h"

/* Passes on the deferred cells, and the deferred slots below `point`. The parent will have their
 * true values by the heir's join, so the heir needs nothing of its ancestor's record. */
void deferrals_inherit(spmt_child *heir, const spmt_child *child, size_t point);

/* Defers a slot to what the parent's stack will hold there at the join. */
bool deferrals_await(spmt_child *child, const void *slot);

/* Forgets the record, as if the child had just inherited what is deferred. */
void deferrals_restart(spmt_child *child);

/* The child's latest deferred store to any of these bytes, or NULL. */
const Cell *deferrals_store_to(const Deferrals *deferrals, const void *address, size_t width);

void deferrals_visit(const Deferrals *deferrals, const spmt_root_visitor *visitor);

#endif
