/* Marks a function of GCC's transactional ABI. */
#ifndef NATIVE_ITM_H
#define NATIVE_ITM_H

#include <spmt/api.h>

/* Only compiled twins call these, so most have no declaration. */
#pragma GCC diagnostic ignored "-Wmissing-prototypes"
#define ITM SPMT_API

#endif
