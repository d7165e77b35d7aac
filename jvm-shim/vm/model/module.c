/* Keeps packages and modules. */
#include "model/module.h"

#include <string.h>

#include "base/permanent.h"
#include "base/symbol.h"
#include "model/member.h"
#include "model/text.h"

typedef struct Member {
    const struct Member *next;
    const Object *module;
} Member;

static Object *boot_unnamed_module;

void module_set_add(ModuleSet *set, Object *module)
{
    Member *const member = permanent_allocate(sizeof *member);
    member->module = OBJECT_PEER(module) ? module : permanent_keep(module);
    do
        member->next = (const Member *)AO_load(&set->members);
    while (!AO_compare_and_swap_release(&set->members, (AO_t)member->next, (AO_t)member));
}

bool module_set_has(const ModuleSet *set, const Object *module)
{
    if (set->has_all || (set->has_all_unnamed && !OBJECT_PEER(module)))
        return true;
    const Member *member = (const Member *)AO_load_acquire(&set->members);
    while (member && member->module != module)
        member = member->next;
    return member != NULL;
}

Package *package_named(const Object *loader, const char *name)
{
    Package *const known = symbol_lookup(name, MEANS_PACKAGE, loader);
    if (known)
        return known;
    return symbol_bind(name, MEANS_PACKAGE, loader,
                       permanent_copy(&(Package){.name = name}, sizeof(Package)));
}

const char *package_name_of(const char *class_name)
{
    const char *const slash = strrchr(class_name, '/');
    return symbol_from(class_name, slash ? slash - class_name : 0);
}

Object *class_module(const Class *class)
{
    if (class->package->module)
        return class->package->module->object;
    return class->loader ? FIELD(Object *, class->loader, "unnamedModule") : boot_unnamed_module;
}

void module_set_boot_unnamed(Object *module)
{
    boot_unnamed_module = module;
}

const char *loader_describe(const Object *loader)
{
    const Object *const name = loader ? FIELD(Object *, loader, "nameAndId") : NULL;
    return name ? string_symbol(name) : loader ? class_java_name(loader->class) : "'bootstrap'";
}

const char *class_whereabouts(const Class *class)
{
    const Module *const module = class->package->module;
    return symbol_print("%s%s of loader %s", module ? "module " : "unnamed module",
                        module ? module->name : "", loader_describe(class->loader));
}

const char *classes_whereabouts(const Class *first, const Class *second)
{
    if (class_module(first) == class_module(second))
        return symbol_print("%s and %s are in %s", class_java_name(first), class_java_name(second),
                            class_whereabouts(first));
    return symbol_print("%s is in %s; %s is in %s", class_java_name(first),
                        class_whereabouts(first), class_java_name(second),
                        class_whereabouts(second));
}
