/* The release number. */
#include <spmt/api.h>

#include "config.h"

const char *spmt_version(void)
{
    return PACKAGE_VERSION;
}
