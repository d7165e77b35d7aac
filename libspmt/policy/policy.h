/* The choice of a runtime's policy. */
#ifndef LIBSPMT_POLICY_POLICY_H
#define LIBSPMT_POLICY_POLICY_H

#include "libspmt/state/policy.h"

/* The configuration must be good. */
const Policy *policy_for(const spmt_config *config);

#endif
