/* Starting the JDK. */
#ifndef VM_LAUNCHER_BOOT_H
#define VM_LAUNCHER_BOOT_H

#include "base/value.h"

/* Makes `thread` the main thread and brings up the class library, or gives up with the cause. */
void boot(Thread *thread);

#endif
