/* Lists classes, and makes their mirrors. */
#include "classes/registry.h"

#include <pthread.h>

#include "base/permanent.h"
#include "heap/heap.h"
#include "model/core.h"
#include "model/member.h"
#include "model/module.h"

/* Guards the list of classes, and the module in each mirror. */
static pthread_mutex_t list_lock = PTHREAD_MUTEX_INITIALIZER;
static Class *newest;
static bool has_modules;

bool create_mirror(Thread *thread, Class *class)
{
    Object *const mirror = permanent_keep(new_object(thread, core.class));
    if (!mirror)
        return false;
    OBJECT_PEER(mirror) = class;
    FIELD(Object *, mirror, "classLoader") = class->loader;
    if (class->component)
        FIELD(Object *, mirror, "componentType") = class->component->mirror;
    class->mirror = mirror;
    return true;
}

bool register_class(Thread *thread, Class *class)
{
    if (core.class && !create_mirror(thread, class))
        return false;
    pthread_mutex_lock(&list_lock);
    if (has_modules)
        FIELD(Object *, class->mirror, "module") = class_module(class);
    class->next = newest;
    newest = class;
    pthread_mutex_unlock(&list_lock);
    return true;
}

void loader_assign_modules(void)
{
    pthread_mutex_lock(&list_lock);
    has_modules = true;
    for (const Class *class = newest; class; class = class->next)
        FIELD(Object *, class->mirror, "module") = class_module(class);
    pthread_mutex_unlock(&list_lock);
}

Class *loader_newest_class(void)
{
    pthread_mutex_lock(&list_lock);
    Class *const class = newest;
    pthread_mutex_unlock(&list_lock);
    return class;
}
