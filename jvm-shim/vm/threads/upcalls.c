/* Holds the upcalls. */
#include "threads/upcalls.h"

struct Upcalls upcalls;
