/* Finds a function's twin. Each program or library hands over its pairs as it is loaded. Safe from
 * any thread. */
#ifndef NATIVE_TWINS_H
#define NATIVE_TWINS_H

#include <spmt/native.h>

/* NULL if it has none. */
spmt_function *twin_of(spmt_function *function);

bool twins_exist(void);

#endif
