/* Wraps every form of C++'s new and delete. Compiled with -fexceptions, since new throws. */
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

#include "alloc/heapprof/preload/image.h"
#include "alloc/heapprof/preload/observe.h"
#include "alloc/heapprof/preload/wrapped.h"

/* Each form takes up to two more arguments (a size, an alignment, std::nothrow), all in
 * registers. Passing two along serves them all. */
typedef void *new_function(size_t size, size_t a, size_t b);
typedef void delete_function(void *block, size_t a, size_t b);

struct form {
    const char *name;
    AO_t function;
    enum block_kind kind;
    bool is_allocators; /* rather than the C++ library's */
};

/* Found late: a C program may load its first C++ at any time, and out of the global scope. */
SLOW_PATH static AO_t find(struct form *form)
{
    static const char *const libraries[] = {"libc++.so.1", "libstdc++.so.6"};
    void *function = dlsym(RTLD_NEXT, form->name);
    for (int i = 0; !function && i < 2; i++) {
        void *library = dlopen(libraries[i], i == 0 ? RTLD_LAZY | RTLD_NOLOAD : RTLD_LAZY);
        function = library ? dlsym(library, form->name) : NULL;
    }
    if (!function)
        abort();
    form->kind = strstr(form->name, "align_val_t") ? BLOCK_SPECIAL : BLOCK_PLAIN;
    form->is_allocators = same_module(function, wrapped.malloc);
    AO_store_release(&form->function, (AO_t)function);
    return (AO_t)function;
}

FAST_PATH AO_t function_of(struct form *form)
{
    const AO_t function = AO_load_acquire(&form->function);
    return UNLIKELY(!function) ? find(form) : function;
}

FAST_PATH void leave_scope(const bool *entered)
{
    if (*entered)
        thread_leave();
}

static void *observe_new(size_t size, size_t a, size_t b, struct form *form, const void *caller)
{
    void *block;
    __attribute__((cleanup(leave_scope))) const bool entered = image_enter();
    new_function *function = (new_function *)function_of(form);
    if (!entered)
        return function(size, a, b);
    self.record->failures++; /* which stands if it throws */
    OBSERVE(CALL_NEW, block = function(size, a, b));
    self.record->failures--;
    const bool measurable = form->is_allocators || block == self.inner_block;
    return observe_birth(CALL_NEW, block, size, measurable ? form->kind : BLOCK_FOREIGN, caller);
}

static void observe_delete(void *block, size_t a, size_t b, struct form *form)
{
    const bool entered = image_enter();
    delete_function *function = (delete_function *)function_of(form);
    if (!entered) {
        function(block, a, b);
        return;
    }
    observe_death(CALL_DELETE, block);
    OBSERVE(CALL_DELETE, function(block, a, b));
    thread_leave();
}

#define WRAP_NEW(symbol)                               \
    EXPORTED new_function symbol;                      \
    void *symbol(size_t size, size_t a, size_t b)      \
    {                                                  \
        static struct form form = {.name = #symbol};   \
        return observe_new(size, a, b, &form, CALLER); \
    }

#define WRAP_DELETE(symbol)                          \
    EXPORTED delete_function symbol;                 \
    void symbol(void *block, size_t a, size_t b)     \
    {                                                \
        static struct form form = {.name = #symbol}; \
        observe_delete(block, a, b, &form);          \
    }

WRAP_NEW(_Znwm)
WRAP_NEW(_ZnwmRKSt9nothrow_t)
WRAP_NEW(_ZnwmSt11align_val_t)
WRAP_NEW(_ZnwmSt11align_val_tRKSt9nothrow_t)
WRAP_NEW(_Znam)
WRAP_NEW(_ZnamRKSt9nothrow_t)
WRAP_NEW(_ZnamSt11align_val_t)
WRAP_NEW(_ZnamSt11align_val_tRKSt9nothrow_t)
WRAP_DELETE(_ZdlPv)
WRAP_DELETE(_ZdlPvm)
WRAP_DELETE(_ZdlPvRKSt9nothrow_t)
WRAP_DELETE(_ZdlPvSt11align_val_t)
WRAP_DELETE(_ZdlPvmSt11align_val_t)
WRAP_DELETE(_ZdlPvSt11align_val_tRKSt9nothrow_t)
WRAP_DELETE(_ZdaPv)
WRAP_DELETE(_ZdaPvm)
WRAP_DELETE(_ZdaPvRKSt9nothrow_t)
WRAP_DELETE(_ZdaPvSt11align_val_t)
WRAP_DELETE(_ZdaPvmSt11align_val_t)
WRAP_DELETE(_ZdaPvSt11align_val_tRKSt9nothrow_t)
