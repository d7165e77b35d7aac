/* The fork policies that there are. */
#ifndef LIBSPMT_POLICY_POLICY_H
#define LIBSPMT_POLICY_POLICY_H

#include "libspmt/state/policy.h"

extern const Policy auto_policy, eager_policy, stress_policy, plugged_policy;

/* The configuration must be good. */
const Policy *policy_for(const spmt_config *config);

#endif
