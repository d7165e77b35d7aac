/* Zones inside hardware transactions. */
#ifndef ALLOC_ZONE_ATOMICALLY_H
#define ALLOC_ZONE_ATOMICALLY_H

#include <spmt/zone.h>

#include "alloc/sync/section.h"

/* spmt_zone_atomically() in a given section, whose transactions a test can script. */
void spmt_zone_run_in(struct section *section, spmt_zone *zone, void (*body)(void *),
                      void *argument);

#endif
