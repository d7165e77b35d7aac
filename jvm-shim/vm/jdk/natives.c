/* Binds methods to the VM's own functions, or else leaves them to native libraries. */
#include "jdk/natives.h"

#include <string.h>

#include "classes/member.h"
#include "classes/symbol.h"
#include "exit.h"
#include "jni/library.h"

Slot native_nothing(UNUSED Thread *thread, UNUSED Method *method, UNUSED Slot *arguments)
{
    return NO_VALUE;
}

Slot native_true(UNUSED Thread *thread, UNUSED Method *method, UNUSED Slot *arguments)
{
    return slot_int(true);
}

static const NativeRow *const tables[] = {
    array_natives,      class_natives,  constant_pool_natives, invoke_natives,     loader_natives,
    management_natives, math_natives,   object_natives,        reflection_natives, stack_natives,
    system_natives,     thread_natives, unsafe_natives,
};

/* Several tables may have rows for one class, so each is a scope of its own. */
void natives_start(void)
{
    for (size_t i = 0; i < COUNT_OF(tables); i++)
        for (const NativeRow *row = tables[i]; row->name; row++)
            if (!row->function)
                symbol_bind(symbol(row->name), MEANS_NATIVES, tables[i], (void *)(row + 1));
}

static void bind_row(Class *class, const NativeRow *row)
{
    const char *const descriptor = strchrnul(row->name, '(');
    const char *const name = symbol_from(row->name, descriptor - row->name);
    if (*descriptor) {
        Method *const method = method_declared(class, name, symbol(descriptor));
        if (!method)
            vm_fail("this JDK's %s has no method %s", class->name, row->name);
        method->native = row->function;
        return;
    }
    for (Method *method = class->methods; method < class->methods + class->method_count; method++)
        if (method->name == name && method->access & ACC_NATIVE)
            method->native = row->function;
}

void natives_bind(Class *class)
{
    for (Method *method = class->methods; method < class->methods + class->method_count; method++)
        if (method->access & ACC_NATIVE)
            method->native = library_call;
    for (size_t i = 0; !class->loader && i < COUNT_OF(tables); i++)
        for (const NativeRow *row = symbol_lookup(class->name, MEANS_NATIVES, tables[i]);
             row && row->function; row++)
            bind_row(class, row);
}
