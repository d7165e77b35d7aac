/* Each thread's runner. */
#include "libspmt/native/runner.h"

_Thread_local Runner *volatile this_runner __attribute__((tls_model("initial-exec")));
