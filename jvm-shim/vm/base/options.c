/* Holds the options. */
#include "base/options.h"

struct Options options = {.stack_bytes = 1 << 20};
