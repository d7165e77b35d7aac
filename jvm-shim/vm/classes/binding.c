/* Binds native methods to functions. */
#include "classes/binding.h"

#include <string.h>

#include "base/failure.h"
#include "base/symbol.h"
#include "model/member.h"

static const NativeRow *const *tables;
static Native *unlisted;

/* Several tables may have rows for one class, so each is a scope of its own. */
void natives_offer(const NativeRow *const *offered, Native *otherwise)
{
    tables = offered;
    unlisted = otherwise;
    for (size_t i = 0; tables[i]; i++)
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
            method->native = unlisted;
    for (size_t i = 0; !class->loader && tables[i]; i++)
        for (const NativeRow *row = symbol_lookup(class->name, MEANS_NATIVES, tables[i]);
             row && row->function; row++)
            bind_row(class, row);
}
