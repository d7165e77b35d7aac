/* Asks the loader for the functions that come after ours. */
#include "alloc/heapprof/preload/wrapped.h"

#include <dlfcn.h>
#include <link.h>

struct wrapped wrapped;

static const struct link_map *module_of(const void *address)
{
    struct dl_find_object found;
    return _dl_find_object((void *)address, &found) == 0 ? found.dlfo_link_map : NULL;
}

bool same_module(const void *a, const void *b)
{
    return module_of(a) == module_of(b);
}

void wrapped_find(void)
{
    wrapped.malloc = dlsym(RTLD_NEXT, "malloc");
    wrapped.free = dlsym(RTLD_NEXT, "free");
    wrapped.calloc = dlsym(RTLD_NEXT, "calloc");
    wrapped.realloc = dlsym(RTLD_NEXT, "realloc");
    wrapped.posix_memalign = dlsym(RTLD_NEXT, "posix_memalign");
    wrapped.aligned_alloc = dlsym(RTLD_NEXT, "aligned_alloc");
    wrapped.memalign = dlsym(RTLD_NEXT, "memalign");
    wrapped.valloc = dlsym(RTLD_NEXT, "valloc");
    wrapped.pvalloc = dlsym(RTLD_NEXT, "pvalloc");
    wrapped.mmap = dlsym(RTLD_NEXT, "mmap");
    wrapped.munmap = dlsym(RTLD_NEXT, "munmap");
    wrapped.mremap = dlsym(RTLD_NEXT, "mremap");
    wrapped.mprotect = dlsym(RTLD_NEXT, "mprotect");
    wrapped.syscall = dlsym(RTLD_NEXT, "syscall");
    void *usable_size = dlsym(RTLD_NEXT, "malloc_usable_size");
    wrapped.usable_size = same_module(usable_size, wrapped.malloc) ? usable_size : NULL;
}

const char *wrapped_allocator(void)
{
    const struct link_map *allocator = module_of(wrapped.malloc);
    return allocator ? allocator->l_name : "";
}
