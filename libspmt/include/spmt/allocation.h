/* Allocation inside children, for a host whose heap is a region (see <spmt/zone.h>).
 *
 * Give the region as `region` in spmt_config. Each child then has a zone of it, and the child's run
 * is that zone's transaction. Parents use zones of their own, opened with no hooks, and may free
 * what committed children allocated. Idle children keep their zones, so leave room in the region
 * for up to 17 KiB each. Call these from the `run` callback alone. Neither takes a lock. */
#ifndef SPMT_ALLOCATION_H
#define SPMT_ALLOCATION_H

#include <spmt/child.h>
#include <spmt/zone.h>

SPMT_BEGIN_DECLS

/* Returns a block that the child may write directly. If the child is aborted, it is freed again.
 * On NULL, stop before the allocation with SPMT_STOP_MEMORY: the parent will make it, and the zone
 * is refilled once the child has ended. Blocks over 4 KiB are always left to the parent. */
SPMT_API void *spmt_child_alloc(spmt_child *child, size_t bytes);

/* Frees a block if and when the child commits, so a stale pointer does no harm. On false, stop
 * before the free with SPMT_STOP_MEMORY. */
SPMT_API bool spmt_child_free(spmt_child *child, void *block);

SPMT_END_DECLS

#endif
