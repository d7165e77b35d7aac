/* Gives the command its environment and its input. */
#include "alloc/heapprof/launch.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "alloc/heapprof/input.h"
#include "alloc/heapprof/message.h"
#include "alloc/heapprof/record.h"
#include "alloc/heapprof/supervisor.h"

/* LD_PRELOAD cannot quote a space or a colon, so such a path goes by a link in `folder`. */
static void preload_first(const char *library, const char *folder, const char *role)
{
    const char *others = getenv("LD_PRELOAD");
    if (strpbrk(library, " :")) {
        const char *link = formatted("%s/.%s.so", folder, role);
        if (symlink(library, link) == 0)
            library = link;
    }
    setenv("LD_PRELOAD", others && others[0] ? formatted("%s:%s", library, others) : library, 1);
}

static void set_environment(const struct launch *launch)
{
    const struct variant *variant = launch->variant;
    if (variant->variable)
        setenv(variant->variable, variant->value, 1);
    if (variant->library)
        preload_first(variant->library, launch->folder, "allocator");
    if (launch->profiler) {
        preload_first(launch->profiler, launch->folder, "profiler");
        setenv(RECORD_FOLDER_VARIABLE, launch->folder, 1);
        setenv(COUNTER_VARIABLE, launch->counter->name, 1);
    }
}

static _Noreturn void become(char *const *command, int input)
{
    if (input != STDIN_FILENO)
        dup2(input, STDIN_FILENO);
    execvp(command[0], command);
    fail(errno == ENOENT ? EXIT_NOT_FOUND : EXIT_CANNOT_RUN, "%s: %s", command[0], strerror(errno));
}

int launch_and_wait(const struct launch *launch)
{
    const int input = input_begin();
    const pid_t child = supervisor_fork();
    if (child == 0) {
        set_environment(launch);
        become(launch->command, input);
    }
    int status;
    while (!supervisor_wait(child, launch->poll ? launch->poll(launch->context) : 0.5, &status))
        ;
    input_end();
    return status;
}
