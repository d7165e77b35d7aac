/* Holds the core classes. */
#include "model/core.h"

struct Core core;
