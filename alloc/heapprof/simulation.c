/* Has Valgrind write a file for each process, and reads them. */
#include "alloc/heapprof/simulation.h"

#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "alloc/heapprof/folder.h"
#include "alloc/heapprof/launch.h"
#include "alloc/heapprof/message.h"

static bool user_sets(const char *option)
{
    const char *users = getenv("VALGRIND_OPTS");
    return users && memmem(users, strlen(users), option, strcspn(option, "=") + 1);
}

static int run_under(const struct tool *tool, char *const *command, const struct variant *variant,
                     const char *folder)
{
    char *choice = formatted("--tool=%s", tool->name);
    char *log = formatted("--log-file=%s/log.%%p", folder);
    char *output = formatted("--%s-out-file=%s/output.%%p", tool->name, folder);
    const char *const always[] = {
        "valgrind", choice, output, log, "--quiet", "--vgdb=no", "--trace-children=yes"};
    size_t count = 1;
    while (command[count - 1])
        count++;
    char **words = allocate(sizeof always + sizeof tool->defaults + count * sizeof *words);
    const char **next = mempcpy(words, always, sizeof always);
    for (size_t i = 0; i < MOST_DEFAULTS && tool->defaults[i]; i++)
        if (!user_sets(tool->defaults[i]))
            *next++ = tool->defaults[i];
    memcpy(next, command, count * sizeof *words);
    const int status = launch_and_wait(&(struct launch){words, variant, .folder = folder});
    free(words);
    free(output);
    free(log);
    free(choice);
    return status;
}

/* As a JSON string, which makes it UTF-8. Empty if it cannot be read. */
static json_t *text_in(const char *path)
{
    char *bytes = NULL;
    size_t room = 0;
    FILE *file = fopen(path, "re");
    json_t *text = text_value(file && getdelim(&bytes, &room, '\0', file) > 0 ? bytes : "");
    if (file)
        fclose(file);
    free(bytes);
    return text;
}

static glob_t files_named(const char *folder, const char *kind)
{
    glob_t files = {0};
    char *pattern = formatted("%s/%s.*", folder, kind);
    glob(pattern, 0, NULL, &files);
    free(pattern);
    return files;
}

static json_int_t weight_of(const json_t *figures, const struct tool *tool)
{
    return figures ? json_integer_value(json_object_get(figures, tool->weight)) : -1;
}

static json_t *read_busiest(const struct tool *tool, const char *folder)
{
    json_t *busiest = NULL;
    glob_t outputs = files_named(folder, "output");
    for (size_t i = 0; i < outputs.gl_pathc; i++) {
        json_t *text = text_in(outputs.gl_pathv[i]), *figures = tool->read(json_string_value(text));
        const bool busier = weight_of(figures, tool) > weight_of(busiest, tool);
        json_decref(busier ? busiest : figures);
        json_decref(text);
        if (busier)
            busiest = figures;
    }
    if (busiest)
        json_object_update_new(busiest, json_pack("{ss sI}", "simulator", tool->name,
                                                  "process_count", (json_int_t)outputs.gl_pathc));
    globfree(&outputs);
    return busiest;
}

static void show_logs(const char *folder)
{
    glob_t logs = files_named(folder, "log");
    for (size_t i = 0; i < logs.gl_pathc; i++) {
        json_t *text = text_in(logs.gl_pathv[i]);
        fputs(json_string_value(text), stderr);
        json_decref(text);
    }
    globfree(&logs);
}

json_t *simulate(const struct tool *tool, char *const *command, const struct variant *variant,
                 int *wait_status)
{
    const struct folder folder = folder_create();
    *wait_status = run_under(tool, command, variant, folder.path);
    json_t *figures = read_busiest(tool, folder.path);
    if (!figures)
        show_logs(folder.path);
    folder_remove(folder);
    return figures ? figures : json_null();
}
