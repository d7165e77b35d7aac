/* Preloaded to make the runtime wrong: every join is given a false result. */
#include <dlfcn.h>
#include <spmt/spmt.h>

void *spmt_join(spmt_parent *parent, void *frame, uint64_t result)
{
    __typeof__(spmt_join) *const join = (__typeof__(spmt_join) *)dlsym(RTLD_NEXT, "spmt_join");
    return join(parent, frame, result + 1);
}
