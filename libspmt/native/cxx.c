/* What the twins of C++ functions call. The parent allocates, throws and catches, since a program
 * may replace `new`, and exceptions are the thread's. A `delete` waits for the commit. */
#include "libspmt/native/allocation.h"
#include "libspmt/native/child.h"
#include "libspmt/native/itm.h"

/* Weak, so that a C program needs no C++ library. */
#define CXX(name) __asm__(name) __attribute__((weak, visibility("default")))
void *cxx_new(size_t bytes) CXX("_Znwm");
void *cxx_new_array(size_t bytes) CXX("_Znam");
void *cxx_try_new(size_t bytes, const void *tag) CXX("_ZnwmRKSt9nothrow_t");
void *cxx_try_new_array(size_t bytes, const void *tag) CXX("_ZnamRKSt9nothrow_t");
void cxx_delete(void *address) CXX("_ZdlPv");
void cxx_delete_array(void *address) CXX("_ZdaPv");
void *cxx_allocate_exception(size_t bytes) CXX("__cxa_allocate_exception");
void cxx_free_exception(void *exception) CXX("__cxa_free_exception");
void cxx_throw(void *exception, void *type, void (*destroy)(void *)) CXX("__cxa_throw");
void *cxx_begin_catch(void *exception) CXX("__cxa_begin_catch");
void cxx_end_catch(void) CXX("__cxa_end_catch");

ITM void *_ZGTtnwm(size_t bytes)
{
    become_parent(SPMT_STOP_MEMORY);
    return cxx_new(bytes);
}

ITM void *_ZGTtnam(size_t bytes)
{
    become_parent(SPMT_STOP_MEMORY);
    return cxx_new_array(bytes);
}

ITM void *_ZGTtnwmRKSt9nothrow_t(size_t bytes, const void *tag)
{
    become_parent(SPMT_STOP_MEMORY);
    return cxx_try_new(bytes, tag);
}

ITM void *_ZGTtnamRKSt9nothrow_t(size_t bytes, const void *tag)
{
    become_parent(SPMT_STOP_MEMORY);
    return cxx_try_new_array(bytes, tag);
}

ITM void _ZGTtdlPv(void *address)
{
    release_at_commit(cxx_delete, address);
}

ITM void _ZGTtdaPv(void *address)
{
    release_at_commit(cxx_delete_array, address);
}

/* The other forms of `delete` add arguments that may be ignored. */
#define ALSO(name, target) ITM void name(void *address) __attribute__((alias(#target)));
ALSO(_ZGTtdlPvm, _ZGTtdlPv)
ALSO(_ZGTtdlPvRKSt9nothrow_t, _ZGTtdlPv)
ALSO(_ZGTtdlPvmRKSt9nothrow_t, _ZGTtdlPv)
ALSO(_ZGTtdaPvm, _ZGTtdaPv)
ALSO(_ZGTtdaPvRKSt9nothrow_t, _ZGTtdaPv)

ITM void *_ITM_cxa_allocate_exception(size_t bytes)
{
    become_parent(SPMT_STOP_EXCEPTION);
    return cxx_allocate_exception(bytes);
}

ITM void _ITM_cxa_free_exception(void *exception)
{
    cxx_free_exception(exception);
}

ITM void _ITM_cxa_throw(void *exception, void *type, void (*destroy)(void *))
{
    cxx_throw(exception, type, destroy);
}

ITM void *_ITM_cxa_begin_catch(void *exception)
{
    return cxx_begin_catch(exception);
}

ITM void _ITM_cxa_end_catch(void)
{
    cxx_end_catch();
}

/* The twins in the C++ library release a string this way. */
ITM void _ITM_addUserCommitAction(void (*action)(void *), uint64_t transaction, void *argument)
{
    (void)transaction;
    release_at_commit(action, argument);
}
