/* The recycler, strings, zones and the heap, each at its simplest. docs/allocators.md explains
 * them.
 *
 *     cc allocators.c $(pkg-config --cflags --libs spmt-alloc) -o allocators && ./allocators */
#include <spmt/psm.h>
#include <spmt/recycler.h>
#include <spmt/string.h>
#include <spmt/zone.h>
#include <stdio.h>
#include <stdlib.h>

static void need(const void *made, const char *what)
{
    if (!made) {
        perror(what);
        exit(EXIT_FAILURE);
    }
}

/* A tree of two blocks. */
struct task {
    size_t used;
    char *buffer;
};

static void *make_task(void *context)
{
    (void)context;
    struct task *task = malloc(sizeof *task);
    if (task && !(task->buffer = malloc(4096))) {
        free(task);
        return NULL;
    }
    return task;
}

static void clear_task(void *task, void *context)
{
    (void)context;
    ((struct task *)task)->used = 0;
}

static void free_task(void *task, void *context)
{
    (void)context;
    free(((struct task *)task)->buffer);
    free(task);
}

static void recycle(void)
{
    spmt_recycler *tasks = spmt_recycler_create(
        &(spmt_recycler_config){.create = make_task, .reset = clear_task, .destroy = free_task});
    need(tasks, "recycler");
    for (int turn = 0; turn < 2; turn++) {
        struct task *task = spmt_recycler_get(tasks); /* made or reused, then reset */
        need(task, "task");
        printf("a task at %p, with %zu bytes used\n", (void *)task, task->used);
        task->used = 100;
        spmt_recycler_put(tasks, task); /* from any thread */
    }
    spmt_recycler_destroy(tasks);
}

static void split(void)
{
    spmt_string *line = spmt_string_create("GET /index HTTP/1.1", 19);
    need(line, "string");
    spmt_token_range words = spmt_string_split(line, SPMT_WHOLE_STRING, " ");
    spmt_token path = spmt_string_token(line, words.first + 1); /* points into the line */
    need(path.data, "token");
    printf("%zu words, and the path is %.*s\n", words.count, (int)path.length, path.data);
    spmt_string_destroy(line);
}

static void allocate_in_zone(void)
{
    static char memory[64 << 10];
    spmt_region *region = spmt_region_create(memory, sizeof memory, NULL);
    need(region, "region");
    spmt_zone *zone = spmt_zone_open(region, NULL); /* one for each thread */
    need(zone, "zone");
    void *block = spmt_zone_alloc(zone, 100);
    need(block, "block");
    printf("a block at byte %td of the region\n", (char *)block - memory);
    spmt_zone_free(zone, block); /* through any zone of the region */
    spmt_zone_close(zone);
}

static void place(size_t bytes, int owner)
{
    double *patch = psm_alloc(bytes, owner); /* on the node where thread `owner` runs */
    need(patch, "patch");
    printf("a patch for thread %d, on node %d\n", owner, psm_node(owner));
    psm_free(patch); /* from any thread; it goes back to that node */
}

int main(void)
{
    recycle();
    split();
    allocate_in_zone();
    place(1 << 20, 1);
    return EXIT_SUCCESS;
}
